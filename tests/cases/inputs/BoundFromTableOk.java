// expect: clean
// The test of an inner loop reads a table, so a check stands before it.
import mpi.*;

public class BoundFromTableOk {
    static final int[] DAYS = {31, 28, 31, 30};

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        int[] sum = {0};
        for (int month = rank; month < DAYS.length; month += size) {
            for (int day = 1; day <= DAYS[month]; day++) sum[0] += day % 7;
        }
        MPI.COMM_WORLD.Reduce(sum, 0, new int[1], 0, 1, MPI.INT, MPI.SUM, 0);
        MPI.Finalize();
    }
}
