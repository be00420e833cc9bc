// expect: clean
// A derived type is committed before its use.
import mpi.*;

public class TypeCommitted {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Datatype point = Datatype.createContiguous(3, MPI.DOUBLE);
        point.commit();
        world.bcast(new double[30], 10, point, 0);
        point.free();
        MPI.Finalize();
    }
}
