// expect: clean
// A guard protects counts that are written out.
import mpi.*;

public class FixedCounts {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int size = world.Size();
        if (size > 3) System.exit(1);
        world.Gatherv(new int[1], 0, 1, MPI.INT, new int[9], 0, new int[] {1, 1, 1}, new int[] {0, 1, 2}, MPI.INT, 0);
        MPI.Finalize();
    }
}
