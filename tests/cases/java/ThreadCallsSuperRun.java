// expect: collective-mismatch size=2
// After `super.run()`, the thread of one rank waits at a barrier.
import mpi.*;

public class ThreadCallsSuperRun extends Thread {
    @Override
    public void run() {
        super.run();
        if (MPI.COMM_WORLD.Rank() == 0) MPI.COMM_WORLD.Barrier(); // <- here
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Thread helper = new ThreadCallsSuperRun();
        helper.start();
        helper.join();
        MPI.Finalize();
    }
}
