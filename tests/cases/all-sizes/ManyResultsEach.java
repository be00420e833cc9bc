// expect: clean all-sizes
// Each worker reports five times.
import mpi.*;

public class ManyResultsEach {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] result = {rank};
        if (rank == 0) {
            for (int i = 0; i < 5 * (size - 1); i++) world.Recv(result, 0, 1, MPI.INT, MPI.ANY_SOURCE, 0);
        } else {
            for (int i = 0; i < 5; i++) world.Send(result, 0, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
