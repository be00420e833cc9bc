// expect: buffering-deadlock|unreceived-message
// The master does not collect the last results.
import java.util.*;
import mpi.*;

public class QueueOfIdleWorkersImpatient {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] task = {0};
        if (rank == 0) {
            Queue<Integer> tasks = new LinkedList<>(List.of(5, 6, 7, 8));
            Deque<Integer> idle = new ArrayDeque<>();
            for (int w = 1; w < size; w++) idle.add(w);
            while (!tasks.isEmpty()) {
                if (!tasks.isEmpty() && !idle.isEmpty()) {
                    task[0] = tasks.poll();
                    world.Send(task, 0, 1, MPI.INT, idle.poll(), 0);
                } else {
                    idle.add(world.Recv(task, 0, 1, MPI.INT, MPI.ANY_SOURCE, 1).source);
                }
            }
            for (int w = 1; w < size; w++) world.Send(new int[] {-1}, 0, 1, MPI.INT, w, 0);
        } else {
            world.Recv(task, 0, 1, MPI.INT, 0, 0);
            while (task[0] >= 0) {
                world.Send(task, 0, 1, MPI.INT, 0, 1);
                world.Recv(task, 0, 1, MPI.INT, 0, 0);
            }
        }
        MPI.Finalize();
    }
}
