// expect: clean proved
// As a `long`, the product of two constants does not wrap round.
import mpi.*;

public class LongProductFits {
    //@ future skip;
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        long page = 65536;
        if (page * page == 0) MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
