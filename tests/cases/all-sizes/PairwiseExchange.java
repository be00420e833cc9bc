// expect: clean all-sizes
// Each rank meets each other by exclusive or.
import mpi.*;

public class PairwiseExchange {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        if ((size & (size - 1)) != 0) {
            MPI.Finalize();
            return;
        }
        int[] out = {rank}, in = {0};
        for (int i = 1; i < size; i++) world.Sendrecv(out, 0, 1, MPI.INT, rank ^ i, 0, in, 0, 1, MPI.INT, rank ^ i, 0);
        MPI.Finalize();
    }
}
