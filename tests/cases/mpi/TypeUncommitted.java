// expect: invalid-argument
// Open MPI rejects a type that is not committed.
import mpi.*;

public class TypeUncommitted {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Datatype point = Datatype.createContiguous(3, MPI.DOUBLE);
        world.bcast(new double[30], 10, point, 0); // <- here
        point.free();
        MPI.Finalize();
    }
}
