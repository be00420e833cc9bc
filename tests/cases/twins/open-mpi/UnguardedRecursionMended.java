// expect: clean proved
// A condition ends the recursion.
import mpi.*;

public class UnguardedRecursionMended {
    //@ process Meet(int n) = (n > 0) -> Meet(n - 1) . barrier() <> skip;

    //@ future Meet(1);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.barrier();
        MPI.Finalize();
    }
}
