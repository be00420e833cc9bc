// expect: clean all-sizes
// The root deals out rows, telling each worker how many it gets.
import mpi.*;

public class MatrixRows {
    static final int N = 20;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] offset = {0}, rows = {0};
        double[] a = new double[N * N], c = new double[N * N];
        int workers = size - 1;
        if (rank == 0) {
            for (int worker = 1; worker <= workers; worker++) {
                rows[0] = N / workers + (worker <= N % workers ? 1 : 0);
                world.Send(offset, 0, 1, MPI.INT, worker, 1);
                world.Send(rows, 0, 1, MPI.INT, worker, 1);
                world.Send(a, offset[0] * N, rows[0] * N, MPI.DOUBLE, worker, 1);
                offset[0] += rows[0];
            }
            for (int worker = 1; worker <= workers; worker++) {
                world.Recv(offset, 0, 1, MPI.INT, worker, 2);
                world.Recv(rows, 0, 1, MPI.INT, worker, 2);
                world.Recv(c, offset[0] * N, rows[0] * N, MPI.DOUBLE, worker, 2);
            }
        } else {
            world.Recv(offset, 0, 1, MPI.INT, 0, 1);
            world.Recv(rows, 0, 1, MPI.INT, 0, 1);
            world.Recv(a, 0, rows[0] * N, MPI.DOUBLE, 0, 1);
            world.Send(offset, 0, 1, MPI.INT, 0, 2);
            world.Send(rows, 0, 1, MPI.INT, 0, 2);
            world.Send(c, 0, rows[0] * N, MPI.DOUBLE, 0, 2);
        }
        MPI.Finalize();
    }
}
