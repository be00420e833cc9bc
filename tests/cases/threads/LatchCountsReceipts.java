// expect: clean sizes=2..3
// Two threads each receive a halo and count a latch down, for which `main` waits.
import java.util.concurrent.CountDownLatch;
import mpi.*;

public class LatchCountsReceipts {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        int left = (rank + size - 1) % size, right = (rank + 1) % size;
        CountDownLatch arrived = new CountDownLatch(2);
        new Thread(() -> {
            MPI.COMM_WORLD.Recv(new double[4], 0, 4, MPI.DOUBLE, left, 0);
            arrived.countDown();
        }).start();
        new Thread(() -> {
            MPI.COMM_WORLD.Recv(new double[4], 0, 4, MPI.DOUBLE, right, 1);
            arrived.countDown();
        }).start();
        MPI.COMM_WORLD.Send(new double[4], 0, 4, MPI.DOUBLE, right, 0);
        MPI.COMM_WORLD.Send(new double[4], 0, 4, MPI.DOUBLE, left, 1);
        arrived.await();
        MPI.Finalize();
    }
}
