// expect: clean
// A value and its index are one item.
import mpi.*;

public class PairCounted {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.Allreduce(new int[2], 0, new int[2], 0, 1, MPI.INT2, MPI.MAXLOC);
        MPI.Finalize();
    }
}
