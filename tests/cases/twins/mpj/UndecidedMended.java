// expect: clean
// A direct call runs once.
import mpi.*;

public class UndecidedMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
