// expect: invariant
// The loop runs one step past its invariant.
import mpi.*;

public class InvariantFaulty {
    //@ process Steps(int step) = (step < 3) -> barrier() . Steps(step + 1) <> skip;

    //@ future Steps(0);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        //@ loop_invariant step < 3 && Future(Steps(step) . F); // <- here
        for (int step = 0; step < 3; step++) world.Barrier(); // <- here
        MPI.Finalize();
    }
}
