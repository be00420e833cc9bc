// expect: deadlock sizes=2..3
// The workers receive one message more than the future said.
import java.util.concurrent.*;
import mpi.*;

public class FutureCountOneOver {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        if (rank == 0) {
            for (int to = 1; to < size; to++) {
                MPI.COMM_WORLD.Send(new int[] {to}, 0, 1, MPI.INT, to, 0);
                for (int k = 0; k < to; k++) MPI.COMM_WORLD.Send(new double[8], 0, 8, MPI.DOUBLE, to, 1);
            }
        } else {
            ExecutorService pool = Executors.newCachedThreadPool();
            Future<Integer> count = pool.submit(() -> {
                int[] header = new int[1];
                MPI.COMM_WORLD.Recv(header, 0, 1, MPI.INT, 0, 0);
                return header[0];
            });
            int n = count.get();
            for (int k = 0; k <= n; k++) MPI.COMM_WORLD.Recv(new double[8], 0, 8, MPI.DOUBLE, 0, 1); // <- here
            pool.shutdown();
        }
        MPI.Finalize();
    }
}
