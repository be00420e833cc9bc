// expect: clean
// A barrier is.
import mpi.*;

public class UndecidedMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        MPI.COMM_WORLD.barrier();
        MPI.Finalize();
    }
}
