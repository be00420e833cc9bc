// expect: clean
// Both ends use one datatype.
import mpi.*;

public class TypeMismatchMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        long[] count = new long[1];
        long[] total = new long[1];
        if (rank == 1) world.send(count, 1, MPI.LONG, 0, 0);
        if (rank == 0) world.recv(total, 1, MPI.LONG, 1, 0);
        MPI.Finalize();
    }
}
