// expect: future-mismatch
// The product of two constants wraps round to zero, so no rank skips the barrier that the future lacks.
import mpi.*;

public class IntProductWraps {
    //@ future skip;
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        int page = 65536;
        if (page * page == 0) MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
