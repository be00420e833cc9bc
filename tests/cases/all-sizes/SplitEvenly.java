// expect: clean all-sizes
// A fixed array is divided by the size, and its length is broadcast first.
import mpi.*;

public class SplitEvenly {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] n = {0};
        if (rank == 0) n[0] = 1000;
        world.Bcast(n, 0, 1, MPI.INT, 0);
        int chunk = n[0] / size;
        double[] all = new double[n[0]], mine = new double[chunk];
        world.Scatter(all, 0, chunk, MPI.DOUBLE, mine, 0, chunk, MPI.DOUBLE, 0);
        world.Allgather(mine, 0, chunk, MPI.DOUBLE, all, 0, chunk, MPI.DOUBLE);
        MPI.Finalize();
    }
}
