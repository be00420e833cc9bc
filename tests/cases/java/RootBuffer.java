// expect: clean
// MPJ Express needs the gather buffer on every rank.
import mpi.*;

public class RootBuffer {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] all = new int[size];
        world.Gather(new int[] {rank}, 0, 1, MPI.INT, all, 0, 1, MPI.INT, 0);
        MPI.Finalize();
    }
}
