// expect: clean
// Every rank derives the same number of steps from broadcast data.
import mpi.*;

public class SharedTimeStep {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        double[] speeds = new double[4096];
        if (rank == 0) for (int i = 0; i < speeds.length; i++) speeds[i] = Math.random();
        world.Bcast(speeds, 0, speeds.length, MPI.DOUBLE, 0);
        double fastest = 0;
        for (double speed : speeds) fastest = Math.max(fastest, speed);
        int steps = (int) Math.ceil(10 * fastest);
        for (int step = 0; step < steps; step++) world.Barrier();
        MPI.Finalize();
    }
}
