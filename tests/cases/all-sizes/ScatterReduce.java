// expect: clean all-sizes
// Collectives alone, with arrays whose lengths depend on the size.
import mpi.*;

public class ScatterReduce {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int chunk = 4;
        int[] all = new int[chunk * size], mine = new int[chunk], sum = {0}, total = {0};
        if (rank == 0) for (int i = 0; i < all.length; i++) all[i] = i;
        world.Scatter(all, 0, chunk, MPI.INT, mine, 0, chunk, MPI.INT, 0);
        for (int x : mine) sum[0] += x;
        world.Reduce(sum, 0, total, 0, 1, MPI.INT, MPI.SUM, 0);
        world.Gather(mine, 0, chunk, MPI.INT, all, 0, chunk, MPI.INT, 0);
        if (rank == 0) System.out.println(total[0]);
        MPI.Finalize();
    }
}
