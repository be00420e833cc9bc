// expect: invalid-argument size=2
// An array of doubles is broadcast as ints.
import mpi.*;

public class InvalidArgumentFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        double[] data = new double[4];
        world.Bcast(data, 0, 4, MPI.INT, 0); // <- here
        MPI.Finalize();
    }
}
