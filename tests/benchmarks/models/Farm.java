// The work of farm.future, with no annotation.
import mpi.*;

public class Farm {
    static final int STOP = 0, WORK = 1, DONE = 2;
    static final int[] task = {0};

    static void master(int size) {
        for (int worker = 1; worker < size; worker++) MPI.COMM_WORLD.Send(task, 0, 1, MPI.INT, worker, WORK);
        int left = size + 1, busy = size - 1;
        while (busy > 0) {
            Status status = MPI.COMM_WORLD.Recv(task, 0, 1, MPI.INT, MPI.ANY_SOURCE, DONE);
            if (left > 0) {
                MPI.COMM_WORLD.Send(task, 0, 1, MPI.INT, status.source, WORK);
                left--;
            } else {
                MPI.COMM_WORLD.Send(task, 0, 1, MPI.INT, status.source, STOP);
                busy--;
            }
        }
    }

    static void worker() {
        while (MPI.COMM_WORLD.Recv(task, 0, 1, MPI.INT, 0, MPI.ANY_TAG).tag == WORK) {
            MPI.COMM_WORLD.Send(task, 0, 1, MPI.INT, 0, DONE);
        }
    }

    public static void main(String[] args) {
        MPI.Init(args);
        if (MPI.COMM_WORLD.Rank() == 0) master(MPI.COMM_WORLD.Size());
        else worker();
        MPI.Finalize();
    }
}
