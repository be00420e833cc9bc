// expect: clean sizes=2..3
// One method starts a listener, and another stops it with a message to its own rank and joins it.
import mpi.*;

public class ServiceOpenedAndClosed {
    static class Service implements Runnable {
        static final int NOTE = 1, STOP = 2;
        private Thread thread;

        void open() {
            thread = new Thread(this);
            thread.start();
        }

        public void run() {
            while (MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, MPI.ANY_SOURCE, MPI.ANY_TAG).tag != STOP) {}
        }

        void close(int rank) throws InterruptedException {
            MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, rank, STOP);
            thread.join();
        }
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        Service service = new Service();
        service.open();
        MPI.COMM_WORLD.Ssend(new int[1], 0, 1, MPI.INT, (rank + 1) % size, Service.NOTE);
        MPI.COMM_WORLD.Barrier();
        service.close(rank);
        MPI.Finalize();
    }
}
