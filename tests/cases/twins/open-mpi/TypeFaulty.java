// expect: type
// A condition is a number.
import mpi.*;

public class TypeFaulty {
    //@ future (\size) -> barrier() <> skip; // <- here
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.barrier();
        MPI.Finalize();
    }
}
