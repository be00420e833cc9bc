// expect: clean all-sizes
// A halo exchange until an all-reduce says that the error is small.
import mpi.*;

public class Jacobi {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        double[] cells = new double[12], error = {1}, worst = {1};
        int steps = 0;
        do {
            if (rank % 2 == 0) {
                if (rank + 1 < size) world.Sendrecv(cells, 10, 1, MPI.DOUBLE, rank + 1, 0, cells, 11, 1, MPI.DOUBLE, rank + 1, 0);
                if (rank > 0) world.Sendrecv(cells, 1, 1, MPI.DOUBLE, rank - 1, 0, cells, 0, 1, MPI.DOUBLE, rank - 1, 0);
            } else {
                world.Sendrecv(cells, 1, 1, MPI.DOUBLE, rank - 1, 0, cells, 0, 1, MPI.DOUBLE, rank - 1, 0);
                if (rank + 1 < size) world.Sendrecv(cells, 10, 1, MPI.DOUBLE, rank + 1, 0, cells, 11, 1, MPI.DOUBLE, rank + 1, 0);
            }
            error[0] = Math.random();
            world.Allreduce(error, 0, worst, 0, 1, MPI.DOUBLE, MPI.MAX);
            steps++;
        } while (worst[0] > 1e-4 && steps < 50);
        MPI.Finalize();
    }
}
