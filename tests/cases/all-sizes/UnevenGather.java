// expect: clean all-sizes
// A gather whose counts are worked out in a loop.
import mpi.*;

public class UnevenGather {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int n = 103;
        int[] counts = new int[size], starts = new int[size];
        for (int r = 0; r < size; r++) {
            counts[r] = n / size + (r < n % size ? 1 : 0);
            starts[r] = r == 0 ? 0 : starts[r - 1] + counts[r - 1];
        }
        int[] mine = new int[counts[rank]], all = new int[n];
        world.Gatherv(mine, 0, mine.length, MPI.INT, all, 0, counts, starts, MPI.INT, 0);
        MPI.Finalize();
    }
}
