// expect: clean all-sizes
// Blocks differ by one element, and each displacement is worked out from the one before.
import mpi.*;

public class UnevenGatherv {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        int[] counts = new int[size], starts = new int[size];
        for (int i = 0; i < size; i++) {
            counts[i] = 100 / size + (i < 100 % size ? 1 : 0);
            if (i > 0) starts[i] = starts[i - 1] + counts[i - 1];
        }
        int[] own = new int[counts[rank]], all = new int[100];
        MPI.COMM_WORLD.Gatherv(own, 0, own.length, MPI.INT, all, 0, counts, starts, MPI.INT, 0);
        MPI.Finalize();
    }
}
