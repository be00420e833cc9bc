// expect: unknown
// A pool runs the task of a `Thread` that it is handed, and that task communicates on one rank only.
import java.util.concurrent.*;
import mpi.*;

public class ThreadHandedToPool {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        ExecutorService pool = Executors.newSingleThreadExecutor();
        if (MPI.COMM_WORLD.Rank() == 0) pool.execute(new Thread(() -> MPI.COMM_WORLD.Barrier()));
        pool.shutdown();
        MPI.Finalize();
    }
}
