// expect: deadlock|buffering-deadlock size=3
// The master does not wait for the last results.
import java.util.*;
import mpi.*;

public class QueueOfTasksLeavesBusy {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if (rank == 0) {
            Deque<Integer> tasks = new ArrayDeque<>(), idle = new ArrayDeque<>();
            for (int task = 1; task <= 6; task++) tasks.add(task);
            for (int w = 1; w < size; w++) idle.add(w);
            while (!tasks.isEmpty()) {
                while (!tasks.isEmpty() && !idle.isEmpty()) world.Send(new int[] {tasks.poll()}, 0, 1, MPI.INT, idle.poll(), 0);
                idle.add(world.Recv(new long[1], 0, 1, MPI.LONG, MPI.ANY_SOURCE, 1).source);
            }
            for (int w : idle) world.Send(new int[] {0}, 0, 1, MPI.INT, w, 0);
        } else {
            int[] task = new int[1];
            for (world.Recv(task, 0, 1, MPI.INT, 0, 0); task[0] != 0; world.Recv(task, 0, 1, MPI.INT, 0, 0)) {
                world.Send(new long[] {(long) task[0] * task[0]}, 0, 1, MPI.LONG, 0, 1);
            }
        }
        MPI.Finalize();
    }
}
