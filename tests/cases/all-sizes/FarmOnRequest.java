// expect: clean all-sizes
// Workers ask for tasks, and the master counts those that it has stopped.
import mpi.*;

public class FarmOnRequest {
    static final int READY = 0, WORK = 1, STOP = 2;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] message = {0};
        if (rank == 0) {
            int next = 0, stopped = 0;
            while (stopped < size - 1) {
                Status status = world.Recv(message, 0, 1, MPI.INT, MPI.ANY_SOURCE, READY);
                boolean more = next < 6;
                world.Send(message, 0, 1, MPI.INT, status.source, more ? WORK : STOP);
                if (more) next++;
                else stopped++;
            }
        } else {
            boolean running = true;
            while (running) {
                world.Send(message, 0, 1, MPI.INT, 0, READY);
                running = world.Recv(message, 0, 1, MPI.INT, 0, MPI.ANY_TAG).tag != STOP;
            }
        }
        MPI.Finalize();
    }
}
