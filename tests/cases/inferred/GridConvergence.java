// expect: clean
// The ranks of a communicator of their own agree on an all-reduced residual.
import mpi.*;

public class GridConvergence {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        Intracomm team = world.Split(rank % 2, rank);
        double[] residuals = new double[2000], all = new double[2000];
        double largest;
        do {
            for (int i = 0; i < residuals.length; i++) residuals[i] = Math.random();
            team.Allreduce(residuals, 0, all, 0, residuals.length, MPI.DOUBLE, MPI.SUM);
            largest = 0;
            for (double residual : all) largest = Math.max(largest, residual);
        } while (largest > 1);
        MPI.Finalize();
    }
}
