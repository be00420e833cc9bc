// expect: clean all-sizes
// A halo exchange on a grid that is four ranks wide.
import mpi.*;

public class GridHalo {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int width = 4, column = rank % width;
        int[] out = {1}, in = {0};
        if (column < width - 1 && rank + 1 < size) world.Send(out, 0, 1, MPI.INT, rank + 1, 0);
        if (column > 0) world.Recv(in, 0, 1, MPI.INT, rank - 1, 0);
        if (rank + width < size) world.Send(out, 0, 1, MPI.INT, rank + width, 1);
        if (rank >= width) world.Recv(in, 0, 1, MPI.INT, rank - width, 1);
        MPI.Finalize();
    }
}
