// expect: clean
// Only the root's offset into the whole array counts, also where MPJ Express uses that array on every rank.
import mpi.*;

public class OffsetAwayFromRootOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] all = new int[2 * size], own = new int[2];
        world.Scatter(all, 2 * rank, 2, MPI.INT, own, 0, 2, MPI.INT, 0);
        world.Gather(own, 0, 2, MPI.INT, all, 2 * rank, 2, MPI.INT, 0);
        MPI.Finalize();
    }
}
