// expect: invalid-argument
// MPJ Express uses the whole array on every rank, so one block is too little even with no offset.
import mpi.*;

public class OffsetAwayFromRoot {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] all = new int[rank == 0 ? 2 * size : 2], own = new int[2];
        world.Scatter(all, 0, 2, MPI.INT, own, 0, 2, MPI.INT, 0); // <- here
        MPI.Finalize();
    }
}
