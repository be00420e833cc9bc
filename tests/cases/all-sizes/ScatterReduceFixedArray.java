// expect: invalid-argument size=17 sizes=default
// The array has room for sixteen ranks.
import mpi.*;

public class ScatterReduceFixedArray {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int chunk = 4;
        int[] all = new int[64], mine = new int[chunk], sum = {0}, total = {0};
        if (rank == 0) for (int i = 0; i < all.length; i++) all[i] = i;
        world.Scatter(all, 0, chunk, MPI.INT, mine, 0, chunk, MPI.INT, 0);
        for (int x : mine) sum[0] += x;
        world.Reduce(sum, 0, total, 0, 1, MPI.INT, MPI.SUM, 0);
        world.Gather(mine, 0, chunk, MPI.INT, all, 0, chunk, MPI.INT, 0);
        if (rank == 0) System.out.println(total[0]);
        MPI.Finalize();
    }
}
