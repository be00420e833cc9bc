// expect: invalid-argument
// MPJ Express has `LAND` only for booleans.
import mpi.*;

public class OperationMisfits {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.Allreduce(new int[1], 0, new int[1], 0, 1, MPI.INT, MPI.LAND); // <- here
        MPI.Finalize();
    }
}
