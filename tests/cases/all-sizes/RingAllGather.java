// expect: clean all-sizes
// Blocks go round the ring until every rank has them all.
import mpi.*;

public class RingAllGather {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] blocks = new int[2 * size], passing = new int[2];
        int right = (rank + 1) % size, left = (rank - 1 + size) % size;
        for (int step = 1; step < size; step++) {
            world.Sendrecv_replace(passing, 0, 2, MPI.INT, right, 0, left, 0);
            System.arraycopy(passing, 0, blocks, 2 * ((rank - step + size) % size), 2);
        }
        MPI.Finalize();
    }
}
