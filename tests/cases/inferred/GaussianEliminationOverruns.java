// expect: invalid-argument size=2
// The offset moves along the row, and the count does not shrink.
import java.util.*;
import mpi.*;

public class GaussianEliminationOverruns {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int n = 200;
        double[][] matrix = new double[n][n];
        for (double[] row : matrix) Arrays.fill(row, Math.random());
        for (int k = 0; k < n; k++) {
            world.Bcast(matrix[k], k, n, MPI.DOUBLE, k % size); // <- here
            for (int i = k + 1; i < n; i++) {
                if (i % size != rank) continue;
                double factor = matrix[i][k] / matrix[k][k];
                for (int j = k; j < n; j++) matrix[i][j] -= factor * matrix[k][j];
            }
        }
        MPI.Finalize();
    }
}
