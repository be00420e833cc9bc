// expect: clean
// A guard on the argument keeps a later count within its array.
import mpi.*;

public class GuardedRoomOk {
    public static void main(String[] args) throws Exception {
        String[] rest = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), p = world.Size();
        int n = Integer.parseInt(rest[0]);
        if (n < 0 || n > 100) {
            MPI.Finalize();
            return;
        }
        int[] all = new int[100 * p];
        world.Gather(new int[n], 0, n, MPI.INT, all, 0, n, MPI.INT, 0);
        MPI.Finalize();
    }
}
