// expect: clean
// Both outcomes of a random test communicate alike.
import mpi.*;

public class AlikeBranches {
    static void pass(int[] out, int[] in) {
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        for (int hop = 1; hop < size; hop++) {
            MPI.COMM_WORLD.Sendrecv(out, 0, 1, MPI.INT, (rank + 1) % size, hop, in, 0, 1, MPI.INT, (rank + size - 1) % size, hop);
        }
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int[] heads = {1}, tails = {0}, in = {0};
        if (Math.random() < 0.5) pass(heads, in);
        else pass(tails, in);
        MPI.Finalize();
    }
}
