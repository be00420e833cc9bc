// expect: deadlock|collective-mismatch size=2
// The count is copied before it has arrived.
import mpi.*;

public class BothBranchesBroadcastStale {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] steps = new int[1];
        int limit = steps[0];
        if (rank == 0) {
            limit = steps[0] = Integer.parseInt(System.getProperty("steps"));
            world.Bcast(steps, 0, 1, MPI.INT, 0);
        } else {
            world.Bcast(steps, 0, 1, MPI.INT, 0);
        }
        for (int step = 0; step < limit; step++) world.Barrier();
        MPI.Finalize();
    }
}
