// expect: clean all-sizes
// The length of the data is an argument that only the root reads.
import java.util.Arrays;
import mpi.*;

public class ScatterFromArguments {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] n = new int[1];
        if (rank == 0) n[0] = Integer.parseInt(args[3]);
        world.Bcast(n, 0, 1, MPI.INT, 0);
        int chunk = n[0] / size;
        int[] all = new int[chunk * size], mine = new int[chunk];
        world.Scatter(all, 0, chunk, MPI.INT, mine, 0, chunk, MPI.INT, 0);
        Arrays.sort(mine);
        world.Gather(mine, 0, chunk, MPI.INT, all, 0, chunk, MPI.INT, 0);
        MPI.Finalize();
    }
}
