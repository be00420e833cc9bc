// expect: clean proved
// The invariant allows the last step.
import mpi.*;

public class InvariantMended {
    //@ process Steps(int step) = (step < 3) -> barrier() . Steps(step + 1) <> skip;

    //@ future Steps(0);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        //@ loop_invariant step <= 3 && Future(Steps(step) . F);
        for (int step = 0; step < 3; step++) world.barrier();
        MPI.Finalize();
    }
}
