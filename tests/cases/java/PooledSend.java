// expect: clean
// A send in a thread pool runs beside the receive of `main`.
import mpi.*;

public class PooledSend {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        java.util.concurrent.ExecutorService pool = java.util.concurrent.Executors.newSingleThreadExecutor();
        pool.submit(() -> world.Send(new int[1], 0, 1, MPI.INT, (rank + 1) % size, 0));
        world.Recv(new int[1], 0, 1, MPI.INT, (rank + size - 1) % size, 0);
        pool.shutdown();
        MPI.Finalize();
    }
}
