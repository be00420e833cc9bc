// expect: clean sizes=2..3
// An executor with two threads runs the receive and the send of a ring side by side.
import java.util.concurrent.*;
import mpi.*;

public class PoolExchange {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        ExecutorService pool = Executors.newFixedThreadPool(2);
        pool.submit(() -> MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, (rank + size - 1) % size, 0));
        pool.submit(() -> MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, (rank + 1) % size, 0));
        pool.shutdown();
        pool.awaitTermination(1, TimeUnit.HOURS);
        MPI.Finalize();
    }
}
