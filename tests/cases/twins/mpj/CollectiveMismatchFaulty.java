// expect: collective-mismatch size=2
// The ranks reduce with different operations.
import mpi.*;

public class CollectiveMismatchFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] own = new int[1];
        int[] all = new int[1];
        world.Allreduce(own, 0, all, 0, 1, MPI.INT, rank == 0 ? MPI.MAX : MPI.SUM); // <- here
        MPI.Finalize();
    }
}
