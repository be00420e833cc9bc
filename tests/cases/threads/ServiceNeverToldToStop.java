// expect: deadlock sizes=2..3
// The listener is joined, but it gets no message that stops it.
import mpi.*;

public class ServiceNeverToldToStop {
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
