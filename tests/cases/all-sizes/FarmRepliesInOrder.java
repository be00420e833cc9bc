// expect: clean all-sizes
// A master that deals tasks in rounds, and stops the workers afterwards.
import mpi.*;

public class FarmRepliesInOrder {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] task = {0};
        if (rank == 0) {
            for (int round = 0; round < 4; round++) {
                for (int w = 1; w < size; w++) world.Send(task, 0, 1, MPI.INT, w, 1);
                for (int w = 1; w < size; w++) world.Recv(task, 0, 1, MPI.INT, MPI.ANY_SOURCE, 2);
            }
            for (int w = 1; w < size; w++) world.Send(task, 0, 1, MPI.INT, w, 3);
        } else {
            while (world.Recv(task, 0, 1, MPI.INT, 0, MPI.ANY_TAG).tag != 3) world.Send(task, 0, 1, MPI.INT, 0, 2);
        }
        MPI.Finalize();
    }
}
