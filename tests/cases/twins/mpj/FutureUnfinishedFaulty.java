// expect: future-unfinished
// An early return skips the second barrier.
import mpi.*;

public class FutureUnfinishedFaulty {
    //@ future barrier() . barrier();
    static void meet(boolean twice) throws MPIException {
        MPI.COMM_WORLD.Barrier();
        if (!twice) return; // <- here
        MPI.COMM_WORLD.Barrier();
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int size = world.Size();
        meet(size > 2);
        MPI.Finalize();
    }
}
