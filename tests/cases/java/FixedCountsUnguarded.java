// expect: invalid-argument size=4
// A fourth rank has no count.
import mpi.*;

public class FixedCountsUnguarded {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;

        world.Gatherv(new int[1], 0, 1, MPI.INT, new int[9], 0, new int[] {1, 1, 1}, new int[] {0, 1, 2}, MPI.INT, 0);
        MPI.Finalize();
    }
}
