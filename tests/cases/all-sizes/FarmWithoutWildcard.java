// expect: clean all-sizes
// Tasks go round the workers in order until none is left, and then all are stopped.
import mpi.*;

public class FarmWithoutWildcard {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] task = {0};
        if (rank == 0) {
            for (int i = 0; i < 7; i++) {
                int worker = 1 + i % (size - 1);
                world.Send(task, 0, 1, MPI.INT, worker, 1);
                world.Recv(task, 0, 1, MPI.INT, worker, 2);
            }
            for (int w = 1; w < size; w++) world.Send(task, 0, 1, MPI.INT, w, 3);
        } else {
            while (world.Recv(task, 0, 1, MPI.INT, 0, MPI.ANY_TAG).tag != 3) world.Send(task, 0, 1, MPI.INT, 0, 2);
        }
        MPI.Finalize();
    }
}
