// expect: clean proved
// The future has the same condition.
import mpi.*;

public class FutureUnfinishedMended {
    //@ future barrier() . ((twice) -> barrier() <> skip);
    static void meet(boolean twice) throws MPIException {
        MPI.COMM_WORLD.barrier();
        if (!twice) return;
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
