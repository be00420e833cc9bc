// expect: invariant
// The invariant of a method with no contract is false when the loop ends.
import mpi.*;

public class HelperInvariantFalse {
    static void meet(int rounds) {
        //@ loop_invariant k < rounds;
        for (int k = 0; k < rounds; k++) MPI.COMM_WORLD.Barrier();
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        meet(3);
        MPI.Finalize();
    }
}
