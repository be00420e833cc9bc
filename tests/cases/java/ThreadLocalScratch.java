// expect: collective-mismatch uncertain
// Each rank writes its number to the array that a `ThreadLocal` gives it again.
import mpi.*;

public class ThreadLocalScratch {
    static final ThreadLocal<int[]> SCRATCH = ThreadLocal.withInitial(() -> new int[2]);

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), size = world.Size();
        SCRATCH.get()[0] = me;
        if (SCRATCH.get()[0] > 0) world.Barrier();
        MPI.Finalize();
    }
}
