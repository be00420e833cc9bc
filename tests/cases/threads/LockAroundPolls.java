// expect: clean sizes=2..3
// Both threads make their calls under one lock, and neither blocks while it holds that.
import mpi.*;

public class LockAroundPolls {
    static final Object lock = new Object();

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        Thread receiver = new Thread(() -> {
            Request receipt;
            synchronized (lock) {
                receipt = MPI.COMM_WORLD.Irecv(new int[1], 0, 1, MPI.INT, (rank + size - 1) % size, 0);
            }
            receipt.Wait();
        });
        receiver.start();
        Request delivery;
        synchronized (lock) {
            delivery = MPI.COMM_WORLD.Isend(new int[1], 0, 1, MPI.INT, (rank + 1) % size, 0);
        }
        delivery.Wait();
        receiver.join();
        MPI.Finalize();
    }
}
