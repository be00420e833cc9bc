// expect: clean
// Both ends use one datatype.
import mpi.*;

public class TypeMismatchMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        long[] count = new long[1];
        long[] total = new long[1];
        if (rank == 1) world.Send(count, 0, 1, MPI.LONG, 0, 0);
        if (rank == 0) world.Recv(total, 0, 1, MPI.LONG, 1, 0);
        MPI.Finalize();
    }
}
