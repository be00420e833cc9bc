// expect: clean
// Only the rank whose box is `null` sends, and only the one that holds the lowest double receives.
import mpi.*;

public class BoxHoldsLowestDoubleOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        Double best = rank == 1 ? null : Double.valueOf(Double.NEGATIVE_INFINITY);
        if (rank == 0) best = -Double.MAX_VALUE;
        double[] value = {0};
        if (best == null) MPI.COMM_WORLD.Send(value, 0, 1, MPI.DOUBLE, 0, 0);
        else if (best > Double.NEGATIVE_INFINITY) MPI.COMM_WORLD.Recv(value, 0, 1, MPI.DOUBLE, 1, 0);
        MPI.Finalize();
    }
}
