// expect: clean
// What a rank writes to its scratch array decides nothing.
import mpi.*;

public class ThreadLocalScratchOk {
    static final ThreadLocal<int[]> SCRATCH = ThreadLocal.withInitial(() -> new int[2]);

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), size = world.Size();
        SCRATCH.get()[0] = me;
        if (size > 2) world.Barrier();
        MPI.Finalize();
    }
}
