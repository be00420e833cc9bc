// expect: clean
// The counts of a gather exist only at its root.
import mpi.*;

public class RootWithoutCountsOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int size = world.Size();
        int[] counts = world.Rank() == 0 ? new int[size] : null, starts = new int[size];
        world.Gatherv(new int[0], 0, 0, MPI.INT, new int[0], 0, counts, starts, MPI.INT, 0);
        MPI.Finalize();
    }
}
