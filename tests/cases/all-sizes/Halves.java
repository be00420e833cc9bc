// expect: clean all-sizes
// The lower half sends to the upper half.
import mpi.*;

public class Halves {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        if (size % 2 == 1) {
            MPI.Finalize();
            return;
        }
        int[] data = {rank};
        if (rank < size / 2) world.Send(data, 0, 1, MPI.INT, rank + size / 2, 0);
        else world.Recv(data, 0, 1, MPI.INT, rank - size / 2, 0);
        MPI.Finalize();
    }
}
