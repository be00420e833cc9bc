// expect: clean all-sizes
// The block that is passed on moves through one array.
import mpi.*;

public class RingOffsets {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] blocks = new int[3 * size];
        int right = (rank + 1) % size, left = (rank - 1 + size) % size, block = rank;
        for (int step = 1; step < size; step++) {
            Request sending = world.Isend(blocks, 3 * block, 3, MPI.INT, right, 0);
            block = (block - 1 + size) % size;
            world.Recv(blocks, 3 * block, 3, MPI.INT, left, 0);
            sending.Wait();
        }
        MPI.Finalize();
    }
}
