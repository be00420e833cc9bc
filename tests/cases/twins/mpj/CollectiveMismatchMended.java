// expect: clean
// All ranks use one operation.
import mpi.*;

public class CollectiveMismatchMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int[] own = new int[1];
        int[] all = new int[1];
        world.Allreduce(own, 0, all, 0, 1, MPI.INT, MPI.SUM);
        MPI.Finalize();
    }
}
