// expect: clean assumes=valid-arguments
// Counts that depend on the data are exchanged before the data.
import java.util.*;
import mpi.*;

public class SampleSort {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int size = world.Size();
        int[] data = new Random().ints(5000, 0, 1000).toArray();
        int[] counts = new int[size], starts = new int[size], theirCounts = new int[size], theirStarts = new int[size];
        for (int value : data) counts[value * size / 1000]++;
        world.Alltoall(counts, 0, 1, MPI.INT, theirCounts, 0, 1, MPI.INT);
        for (int r = 1; r < size; r++) {
            starts[r] = starts[r - 1] + counts[r - 1];
            theirStarts[r] = theirStarts[r - 1] + theirCounts[r - 1];
        }
        int[] mine = new int[theirStarts[size - 1] + theirCounts[size - 1]];
        world.Alltoallv(data, 0, counts, starts, MPI.INT, mine, 0, theirCounts, theirStarts, MPI.INT);
        MPI.Finalize();
    }
}
