// expect: deadlock sizes=2..3
// The listener is stopped while a neighbour may still be sending to it.
import mpi.*;

public class InboxStoppedEarly {
    static volatile boolean running = true;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        Thread inbox = new Thread(() -> {
            while (running) {
                Status found = MPI.COMM_WORLD.Iprobe(MPI.ANY_SOURCE, 0);
                if (found != null) MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, found.source, 0);
            }
        });
        inbox.start();
        MPI.COMM_WORLD.Ssend(new int[] {rank}, 0, 1, MPI.INT, (rank + 1) % size, 0);
        running = false;
        MPI.COMM_WORLD.Barrier();
        inbox.join();
        MPI.Finalize();
    }
}
