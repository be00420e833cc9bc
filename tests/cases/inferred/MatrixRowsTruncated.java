// expect: truncation size=4
// The workers assume equal shares, and some get one row more.
import mpi.*;

public class MatrixRowsTruncated {
    static final int N = 2000, FROM_MASTER = 1, FROM_WORKER = 2;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int workers = size - 1;
        int[] offset = new int[1], rows = new int[1];
        double[] a = new double[N * N], b = new double[N * N], c = new double[N * N];
        if (rank == 0) {
            for (int i = 0; i < N; i++) {
                for (int j = 0; j < N; j++) {
                    a[i * N + j] = i + j;
                    b[i * N + j] = i * j;
                }
            }
            int average = N / workers, extra = N % workers;
            for (int dest = 1; dest <= workers; dest++) {
                rows[0] = dest <= extra ? average + 1 : average;
                world.Send(offset, 0, 1, MPI.INT, dest, FROM_MASTER);
                world.Send(rows, 0, 1, MPI.INT, dest, FROM_MASTER);
                world.Send(a, offset[0] * N, rows[0] * N, MPI.DOUBLE, dest, FROM_MASTER);
                world.Send(b, 0, N * N, MPI.DOUBLE, dest, FROM_MASTER);
                offset[0] += rows[0];
            }
            for (int source = 1; source <= workers; source++) {
                world.Recv(offset, 0, 1, MPI.INT, source, FROM_WORKER);
                world.Recv(rows, 0, 1, MPI.INT, source, FROM_WORKER);
                world.Recv(c, offset[0] * N, rows[0] * N, MPI.DOUBLE, source, FROM_WORKER);
            }
        } else {
            world.Recv(offset, 0, 1, MPI.INT, 0, FROM_MASTER);
            world.Recv(rows, 0, 1, MPI.INT, 0, FROM_MASTER);
            world.Recv(a, 0, N / workers * N, MPI.DOUBLE, 0, FROM_MASTER); // <- here
            world.Recv(b, 0, N * N, MPI.DOUBLE, 0, FROM_MASTER);
            for (int i = 0; i < rows[0]; i++) {
                for (int j = 0; j < N; j++) {
                    for (int k = 0; k < N; k++) c[i * N + j] += a[i * N + k] * b[k * N + j];
                }
            }
            world.Send(offset, 0, 1, MPI.INT, 0, FROM_WORKER);
            world.Send(rows, 0, 1, MPI.INT, 0, FROM_WORKER);
            world.Send(c, 0, rows[0] * N, MPI.DOUBLE, 0, FROM_WORKER);
        }
        MPI.Finalize();
    }
}
