// expect: unguarded-recursion
// A process calls itself before it does anything.
import mpi.*;

public class UnguardedRecursionFaulty {
    //@ process Meet(int n) = Meet(n - 1) . barrier(); // <- here

    //@ future Meet(1);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.Barrier();
        MPI.Finalize();
    }
}
