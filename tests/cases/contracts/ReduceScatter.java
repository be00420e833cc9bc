// expect: clean proved
// Every rank gets two elements of the sum.
import java.util.Arrays;
import mpi.*;

public class ReduceScatter {
    //@ future reduce_scatter(SUM, type: INT, counts: fill(\size, 2));
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int size = MPI.COMM_WORLD.Size();
        int[] counts = new int[size], all = new int[2 * size], mine = new int[2 * size];
        Arrays.fill(counts, 2);
        MPI.COMM_WORLD.Reduce_scatter(all, 0, mine, 0, counts, MPI.INT, MPI.SUM);
        MPI.Finalize();
    }
}
