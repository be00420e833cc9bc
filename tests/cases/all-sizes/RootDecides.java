// expect: clean all-sizes
// The root alone judges convergence, and broadcasts its verdict.
import mpi.*;

public class RootDecides {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        boolean[] done = {false};
        double[] mine = {1}, sum = {0};
        while (!done[0]) {
            mine[0] *= Math.random();
            world.Reduce(mine, 0, sum, 0, 1, MPI.DOUBLE, MPI.SUM, 0);
            if (rank == 0) done[0] = sum[0] < 0.001;
            world.Bcast(done, 0, 1, MPI.BOOLEAN, 0);
        }
        MPI.Finalize();
    }
}
