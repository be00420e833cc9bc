// expect: clean proved
// A sum of ints has room for a hundred from each rank.
import mpi.*;

public class IntSumFits {
    //@ future allreduce(SUM, 100, ?total) . assert(total == 100 * \size);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        MPI.COMM_WORLD.Allreduce(new int[] {100}, 0, new int[1], 0, 1, MPI.INT, MPI.SUM);
        MPI.Finalize();
    }
}
