// expect: deadlock size=2
// A worker without a share waits for one.
import mpi.*;

public class SharesFromArgumentsIdle {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int n = Integer.parseInt(args[3]);
        int[] shares = new int[size];
        for (int r = 0; r < size; r++) shares[r] = n / size + (r < n % size ? 1 : 0);
        int[] row = new int[8];
        if (rank == 0) {
            for (int w = 1; w < size; w++) {
                if (shares[w] > 0) world.Send(row, 0, 8, MPI.INT, w, 0);
            }
        } else {
            world.Recv(row, 0, 8, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
