// expect: clean sizes=2..3
// A listener polls until `main` clears a volatile flag, which it does once every synchronous send has been received.
import mpi.*;

public class InboxUntilFlag {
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
        MPI.COMM_WORLD.Barrier();
        running = false;
        inbox.join();
        MPI.Finalize();
    }
}
