// expect: clean
// Flags in ints are combined with `MIN`.
import mpi.*;

public class OperationFits {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.Allreduce(new int[1], 0, new int[1], 0, 1, MPI.INT, MPI.MIN);
        MPI.Finalize();
    }
}
