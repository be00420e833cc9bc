// Rank 0 deals out tasks, and gives the next one to whichever worker answers first. A tag tells a worker to stop.
import mpi.*;

public class TaskFarm {
    static final int WORK = 1, DONE = 2, STOP = 3, TASKS = 12;

    /*@
      process Deal(int worker, int task, int busy) =
        (worker < size)
          -> ((task < TASKS)
                -> send(worker, WORK) . Deal(worker + 1, task + 1, busy + 1)
                <> send(worker, STOP) . Deal(worker + 1, task, busy))
          <> Collect(task, busy);

      process Collect(int task, int busy) =
        (busy > 0)
          -> recv(?worker, DONE)
             . ((task < TASKS)
                  -> send(worker, WORK) . Collect(task + 1, busy)
                  <> send(worker, STOP) . Collect(task, busy - 1))
          <> skip;

      process Work() = recv(0, ?tag) . ((tag == STOP) -> skip <> send(0, DONE) . Work());
    @*/

    //@ future Deal(1, 0, 0);
    static int master() {
        int size = MPI.COMM_WORLD.Size(), task = 0, busy = 0, total = 0;
        //@ loop_invariant worker >= 1 && Future(Deal(worker, task, busy) . F);
        for (int worker = 1; worker < size; worker++) {
            if (task < TASKS) {
                MPI.COMM_WORLD.Send(new int[] {task++}, 0, 1, MPI.INT, worker, WORK);
                busy++;
            } else {
                MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, worker, STOP);
            }
        }
        //@ loop_invariant Future(Collect(task, busy) . F);
        while (busy > 0) {
            int[] result = {0};
            int worker = MPI.COMM_WORLD.Recv(result, 0, 1, MPI.INT, MPI.ANY_SOURCE, DONE).source;
            total += result[0];
            if (task < TASKS) {
                MPI.COMM_WORLD.Send(new int[] {task++}, 0, 1, MPI.INT, worker, WORK);
            } else {
                MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, worker, STOP);
                busy--;
            }
        }
        return total;
    }

    //@ future Work();
    static void worker() {
        int[] task = {0};
        //@ loop_invariant Future(Work() . F);
        while (MPI.COMM_WORLD.Recv(task, 0, 1, MPI.INT, 0, MPI.ANY_TAG).tag != STOP) {
            task[0] *= task[0];
            MPI.COMM_WORLD.Send(task, 0, 1, MPI.INT, 0, DONE);
        }
    }

    //@ requires \size >= 2;
    //@ future (\rank == 0) -> Deal(1, 0, 0) <> Work();
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        if (MPI.COMM_WORLD.Rank() == 0) System.out.println("sum of squares " + master());
        else worker();
        MPI.Finalize();
    }
}
