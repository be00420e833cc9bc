// expect: deadlock size=2
// The master waits for its own tag.
import mpi.*;

public class MatrixRowsWrongTag {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        final int n = 2000;
        double[][] a = new double[n][n], b = new double[n][n], c = new double[n][n];
        int[] offset = {0}, rows = {0};
        if (rank == 0) {
            for (int w = 1; w < size; w++) {
                rows[0] = n / (size - 1) + (w <= n % (size - 1) ? 1 : 0);
                world.Send(rows, 0, 1, MPI.INT, w, 1);
                world.Send(a, offset[0], rows[0], MPI.OBJECT, w, 1);
                world.Send(b, 0, n, MPI.OBJECT, w, 1);
                offset[0] += rows[0];
            }
            for (int w = 1; w < size; w++) {
                world.Recv(rows, 0, 1, MPI.INT, w, 1);
                world.Recv(c, 0, rows[0], MPI.OBJECT, w, 2);
            }
        } else {
            world.Recv(rows, 0, 1, MPI.INT, 0, 1);
            world.Recv(a, 0, rows[0], MPI.OBJECT, 0, 1);
            world.Recv(b, 0, n, MPI.OBJECT, 0, 1);
            for (int i = 0; i < rows[0]; i++)
                for (int j = 0; j < n; j++)
                    for (int k = 0; k < n; k++) c[i][j] += a[i][k] * b[k][j];
            world.Send(rows, 0, 1, MPI.INT, 0, 2);
            world.Send(c, 0, rows[0], MPI.OBJECT, 0, 2);
        }
        MPI.Finalize();
    }
}
