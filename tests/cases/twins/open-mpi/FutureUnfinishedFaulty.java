// expect: future-unfinished
// An early return skips the second barrier.
import mpi.*;

public class FutureUnfinishedFaulty {
    //@ future barrier() . barrier();
    static void meet(boolean twice) throws MPIException {
        MPI.COMM_WORLD.barrier();
        if (!twice) return; // <- here
        MPI.COMM_WORLD.barrier();
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int size = world.getSize();
        meet(size > 2);
        MPI.Finalize();
    }
}
