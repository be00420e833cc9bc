// expect: invalid-argument size=2
// The standard allows null away from the root; MPJ Express throws.
import mpi.*;

public class RootBufferOnlyAtRoot {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] all = rank == 0 ? new int[size] : null;
        world.Gather(new int[] {rank}, 0, 1, MPI.INT, all, 0, 1, MPI.INT, 0);
        MPI.Finalize();
    }
}
