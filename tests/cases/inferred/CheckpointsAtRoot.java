// expect: deadlock|collective-mismatch size=2
// Only the root gathers.
import mpi.*;

public class CheckpointsAtRoot {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int steps = Integer.parseInt(args[3]);
        double[] state = new double[500], all = new double[500 * size];
        for (int step = 1; step <= steps; step++) {
            world.Sendrecv_replace(state, 0, 500, MPI.DOUBLE, (rank + 1) % size, 0, (rank + size - 1) % size, 0);
            if (step % 10 == 0 && rank == 0) world.Gather(state, 0, 500, MPI.DOUBLE, all, 0, 500, MPI.DOUBLE, 0);
        }
        MPI.Finalize();
    }
}
