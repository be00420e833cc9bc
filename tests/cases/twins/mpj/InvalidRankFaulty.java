// expect: invalid-rank size=2
// The last rank sends past the end of the chain.
import mpi.*;

public class InvalidRankFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] data = new int[1];
        if (rank > 0) world.Recv(data, 0, 1, MPI.INT, rank - 1, 0);
        if (rank < size) world.Send(data, 0, 1, MPI.INT, rank + 1, 0); // <- here
        MPI.Finalize();
    }
}
