// expect: clean assumes=bounded-search
// The same broadcast is written once in each branch.
import mpi.*;

public class BothBranchesBroadcast {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] steps = new int[1];
        if (rank == 0) {
            steps[0] = Integer.parseInt(System.getProperty("steps"));
            world.Bcast(steps, 0, 1, MPI.INT, 0);
        } else {
            world.Bcast(steps, 0, 1, MPI.INT, 0);
        }
        for (int step = 0; step < steps[0]; step++) world.Barrier();
        MPI.Finalize();
    }
}
