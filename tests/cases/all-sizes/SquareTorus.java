// expect: clean all-sizes
// Shifts along the rows and the columns of a square grid.
import mpi.*;

public class SquareTorus {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int side = (int) Math.sqrt(size);
        if (side * side != size) {
            MPI.Finalize();
            return;
        }
        int row = rank / side, column = rank % side;
        int left = row * side + (column + side - 1) % side, right = row * side + (column + 1) % side;
        int up = (rank - side + size) % size, down = (rank + side) % size;
        int[] block = {rank};
        for (int step = 0; step < side; step++) {
            world.Sendrecv_replace(block, 0, 1, MPI.INT, left, 0, right, 0);
            world.Sendrecv_replace(block, 0, 1, MPI.INT, up, 1, down, 1);
        }
        MPI.Finalize();
    }
}
