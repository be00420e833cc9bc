// expect: clean all-sizes
// Items are dealt to the workers in turn.
import mpi.*;

public class RoundRobin {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int items = 50, workers = size - 1;
        int[] item = {0};
        if (rank == 0) {
            for (int i = 0; i < items; i++) world.Send(item, 0, 1, MPI.INT, i % workers + 1, 0);
        } else {
            for (int i = rank - 1; i < items; i += workers) world.Recv(item, 0, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
