// expect: clean
// The datatype fits the array.
import mpi.*;

public class InvalidArgumentMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        double[] data = new double[4];
        world.bcast(data, 4, MPI.DOUBLE, 0);
        MPI.Finalize();
    }
}
