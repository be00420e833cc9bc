// expect: deadlock|collective-mismatch size=2 uncertain
// Each rank looks at its own share only.
import mpi.*;

public class OwnTimeStep {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        double[] speeds = new double[4096];
        if (rank == 0) for (int i = 0; i < speeds.length; i++) speeds[i] = Math.random();
        world.Bcast(speeds, 0, speeds.length, MPI.DOUBLE, 0);
        double fastest = 0;
        for (int i = rank; i < speeds.length; i += 4) fastest = Math.max(fastest, speeds[i]);
        int steps = (int) Math.ceil(10 * fastest);
        for (int step = 0; step < steps; step++) world.Barrier();
        MPI.Finalize();
    }
}
