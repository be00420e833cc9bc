// expect: clean
// Threads that only compute do not matter.
import mpi.*;

public class ComputingThreads {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        double[] parts = new double[4];
        Thread[] threads = new Thread[parts.length];
        for (int t = 0; t < threads.length; t++) {
            int own = t;
            threads[t] = new Thread(() -> parts[own] = Math.sin(own + rank));
            threads[t].start();
        }
        for (Thread thread : threads) thread.join();
        world.Allreduce(parts, 0, new double[4], 0, 4, MPI.DOUBLE, MPI.SUM);
        MPI.Finalize();
    }
}
