// expect: future-mismatch sizes=3..3
// The root's counts are one short of those in the future.
import mpi.*;

public class ScatterUnevenFaulty {
    //@ requires \size == 3;
    //@ future scatterv(0, counts: [1, 2, 3], recv_count: \rank + 1);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        int[] counts = {1, 2, 2}, starts = {0, 1, 3}, all = new int[6], mine = new int[rank + 1];
        MPI.COMM_WORLD.Scatterv(all, 0, counts, starts, MPI.INT, mine, 0, rank + 1, MPI.INT, 0); // <- here
        MPI.Finalize();
    }
}
