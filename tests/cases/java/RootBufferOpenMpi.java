// expect: clean
// Open MPI ignores the gather buffer away from the root.
import mpi.*;

public class RootBufferOpenMpi {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.getRank();
        int size = world.getSize();
        int[] all = rank == 0 ? new int[size] : null;
        world.gather(new int[] {rank}, 1, MPI.INT, all, 1, MPI.INT, 0);
        MPI.Finalize();
    }
}
