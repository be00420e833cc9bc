// expect: deadlock sizes=2..3
// `main` holds the lock in a barrier, so the poller cannot receive what the others send before theirs.
import java.util.concurrent.locks.ReentrantLock;
import mpi.*;

public class PollerLockedOut {
    static final ReentrantLock lock = new ReentrantLock();

    static void poll() {
        try {
            while (true) {
                lock.lock();
                try {
                    Status found = MPI.COMM_WORLD.Iprobe(MPI.ANY_SOURCE, 0);
                    if (found != null) MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, found.source, 0);
                } finally {
                    lock.unlock();
                }
                Thread.sleep(5);
            }
        } catch (InterruptedException stopped) {
            return;
        }
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        if (rank == 0) {
            Thread poller = new Thread(() -> poll());
            poller.start();
            lock.lock();
            MPI.COMM_WORLD.Barrier();
            lock.unlock();
            poller.interrupt();
            poller.join();
        } else {
            MPI.COMM_WORLD.Ssend(new int[1], 0, 1, MPI.INT, 0, 0);
            MPI.COMM_WORLD.Barrier();
        }
        MPI.Finalize();
    }
}
