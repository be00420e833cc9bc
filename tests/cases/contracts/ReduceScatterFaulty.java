// expect: future-mismatch
// The code gives each rank one element where the future gives two.
import java.util.Arrays;
import mpi.*;

public class ReduceScatterFaulty {
    //@ future reduce_scatter(SUM, type: INT, counts: fill(\size, 2));
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int size = MPI.COMM_WORLD.Size();
        int[] counts = new int[size], all = new int[2 * size], mine = new int[2 * size];
        Arrays.fill(counts, 1);
        MPI.COMM_WORLD.Reduce_scatter(all, 0, mine, 0, counts, MPI.INT, MPI.SUM); // <- here
        MPI.Finalize();
    }
}
