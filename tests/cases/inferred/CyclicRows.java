// expect: clean
// Each worker counts for itself the rows that it will get.
import mpi.*;

public class CyclicRows {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int n = 500;
        double[] row = new double[n];
        if (rank == 0) {
            for (int i = 0; i < n; i++) world.Send(row, 0, n, MPI.DOUBLE, 1 + i % (size - 1), 0);
        } else {
            int mine = 0;
            for (int i = 0; i < n; i++) {
                if (1 + i % (size - 1) == rank) mine++;
            }
            while (mine-- > 0) world.Recv(row, 0, n, MPI.DOUBLE, 0, 0);
        }
        MPI.Finalize();
    }
}
