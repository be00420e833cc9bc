// expect: deadlock|buffering-deadlock|unreceived-message size=2
// The workers count as if the master took rows too.
import mpi.*;

public class CyclicFromArgumentsMiscounted {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int n = Integer.parseInt(args[3]);
        double[] row = new double[n];
        if (rank == 0) {
            for (int i = 0; i < n; i++) world.Send(row, 0, n, MPI.DOUBLE, 1 + i % (size - 1), 0);
        } else {
            int mine = 0;
            for (int i = 0; i < n; i++) {
                if (i % size == rank) mine++;
            }
            for (int i = 0; i < mine; i++) world.Recv(row, 0, n, MPI.DOUBLE, 0, 0);
        }
        MPI.Finalize();
    }
}
