// expect: deadlock sizes=2..3
// With one thread in the executor, the send stays in line behind the receive.
import java.util.concurrent.*;
import mpi.*;

public class PoolOfOneExchange {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        ExecutorService pool = Executors.newSingleThreadExecutor();
        pool.submit(() -> MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, (rank + size - 1) % size, 0));
        pool.submit(() -> MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, (rank + 1) % size, 0));
        pool.shutdown();
        pool.awaitTermination(1, TimeUnit.HOURS);
        MPI.Finalize();
    }
}
