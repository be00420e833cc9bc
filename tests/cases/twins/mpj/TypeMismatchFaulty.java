// expect: type-mismatch size=2
// A long is received as a double.
import mpi.*;

public class TypeMismatchFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        long[] count = new long[1];
        double[] total = new double[1];
        if (rank == 1) world.Send(count, 0, 1, MPI.LONG, 0, 0);
        if (rank == 0) world.Recv(total, 0, 1, MPI.DOUBLE, 1, 0); // <- here
        MPI.Finalize();
    }
}
