// expect: clean sizes=2..4
// a thread stores what arrives in a locked list while the main thread stores its own share there and sends the rest
import java.util.*;
import mpi.*;

public class ReceiverThreadFillsList {
    static final List<int[]> kept = new ArrayList<>();

    static synchronized void keep(int[] block) {
        kept.add(block);
        if (kept.size() > 100) kept.clear();
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int me = MPI.COMM_WORLD.Rank(), n = MPI.COMM_WORLD.Size();
        Thread intake = new Thread(() -> {
            for (int k = 1; k < n; k++) {
                int[] block = new int[1];
                MPI.COMM_WORLD.Recv(block, 0, 1, MPI.INT, MPI.ANY_SOURCE, 0);
                keep(block);
            }
        });
        intake.start();
        for (int to = 0; to < n; to++) {
            if (to == me) keep(new int[] {me});
            else MPI.COMM_WORLD.Send(new int[] {me}, 0, 1, MPI.INT, to, 0);
        }
        intake.join();
        MPI.Finalize();
    }
}
