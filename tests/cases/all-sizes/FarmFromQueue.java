// expect: clean all-sizes
// The tasks wait in a queue.
import java.util.ArrayDeque;
import java.util.Deque;
import mpi.*;

public class FarmFromQueue {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] task = {0};
        if (rank == 0) {
            Deque<Integer> queue = new ArrayDeque<>();
            for (int i = 0; i < 5; i++) queue.add(i);
            int active = size - 1;
            while (active > 0) {
                int worker = world.Recv(task, 0, 1, MPI.INT, MPI.ANY_SOURCE, 0).source;
                if (queue.isEmpty()) {
                    world.Send(new int[] {0}, 0, 1, MPI.INT, worker, 2);
                    active--;
                } else {
                    world.Send(new int[] {queue.poll()}, 0, 1, MPI.INT, worker, 1);
                }
            }
        } else {
            while (true) {
                world.Send(task, 0, 1, MPI.INT, 0, 0);
                if (world.Recv(task, 0, 1, MPI.INT, 0, MPI.ANY_TAG).tag == 2) break;
            }
        }
        MPI.Finalize();
    }
}
