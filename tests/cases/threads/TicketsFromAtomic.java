// expect: clean sizes=2..3
// Two threads draw the ranks to serve from an atomic counter, so each rank is served once.
import java.util.concurrent.atomic.AtomicInteger;
import mpi.*;

public class TicketsFromAtomic {
    static final AtomicInteger next = new AtomicInteger(1);

    static void serve(int size) {
        for (int to = next.getAndIncrement(); to < size; to = next.getAndIncrement()) {
            MPI.COMM_WORLD.Ssend(new int[1], 0, 1, MPI.INT, to, 0);
        }
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        if (rank == 0) {
            Thread helper = new Thread(() -> serve(size));
            helper.start();
            serve(size);
            helper.join();
        } else {
            MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
