// expect: deadlock size=2
// The lowest double is not `null`, so rank 0 waits for a message that nobody sends.
import mpi.*;

public class BoxHoldsLowestDouble {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        Double best = null;
        if (rank == 0) best = -Double.MAX_VALUE;
        if (best != null) MPI.COMM_WORLD.Recv(new double[1], 0, 1, MPI.DOUBLE, 1, 0);
        MPI.Finalize();
    }
}
