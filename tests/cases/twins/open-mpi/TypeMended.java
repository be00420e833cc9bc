// expect: clean proved
// It is a comparison.
import mpi.*;

public class TypeMended {
    //@ future (\size > 0) -> barrier() <> skip;
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.barrier();
        MPI.Finalize();
    }
}
