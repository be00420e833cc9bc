// expect: deadlock size=3
// Only the first worker is told to stop.
import mpi.*;

public class ObjectTasksOneStop {
    static class Task implements java.io.Serializable {
        final int number;
        final boolean isLast;

        Task(int number, boolean isLast) {
            this.number = number;
            this.isLast = isLast;
        }
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if (rank == 0) {
            for (int i = 0; i < 6; i++) world.Send(new Task[] {new Task(i, false)}, 0, 1, MPI.OBJECT, 1 + i % (size - 1), 0);
            for (int w = 1; w < 2; w++) world.Send(new Task[] {new Task(0, true)}, 0, 1, MPI.OBJECT, w, 0);
        } else {
            Task[] task = new Task[1];
            do {
                world.Recv(task, 0, 1, MPI.OBJECT, 0, 0);
                System.out.println(task[0].number);
            } while (!task[0].isLast);
        }
        MPI.Finalize();
    }
}
