// expect: invalid-argument
// A value and its index are counted as two items.
import mpi.*;

public class PairCountedTwice {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.Allreduce(new int[2], 0, new int[2], 0, 2, MPI.INT2, MPI.MAXLOC); // <- here
        MPI.Finalize();
    }
}
