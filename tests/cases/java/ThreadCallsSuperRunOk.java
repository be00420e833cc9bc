// expect: clean
// After `super.run()`, the threads of all ranks meet at a barrier.
import mpi.*;

public class ThreadCallsSuperRunOk extends Thread {
    @Override
    public void run() {
        super.run();
        MPI.COMM_WORLD.Barrier();
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Thread helper = new ThreadCallsSuperRunOk();
        helper.start();
        helper.join();
        MPI.Finalize();
    }
}
