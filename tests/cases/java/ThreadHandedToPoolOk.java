// expect: clean
// The task of the `Thread` that the pool is handed only prints.
import java.util.concurrent.*;
import mpi.*;

public class ThreadHandedToPoolOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        ExecutorService pool = Executors.newSingleThreadExecutor();
        if (MPI.COMM_WORLD.Rank() == 0) pool.execute(new Thread(() -> System.out.println("working")));
        pool.shutdown();
        MPI.Finalize();
    }
}
