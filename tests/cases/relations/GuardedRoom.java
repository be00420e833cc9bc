// expect: truncation|invalid-argument|collective-mismatch|exception or-assumed
// A guard on the argument lets through one value too many.
import mpi.*;

public class GuardedRoom {
    public static void main(String[] args) throws Exception {
        String[] rest = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), p = world.Size();
        int n = Integer.parseInt(rest[0]);
        if (n < 0 || n > 101) {
            MPI.Finalize();
            return;
        }
        int[] all = new int[100 * p];
        world.Gather(new int[n], 0, n, MPI.INT, all, 0, n, MPI.INT, 0);
        MPI.Finalize();
    }
}
