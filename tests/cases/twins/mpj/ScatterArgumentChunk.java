// expect: clean
// Both counts are one rank's share of a length that comes from an argument.
import mpi.*;

public class ScatterArgumentChunk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int n = Integer.parseInt(args[3]), chunk = n / size;
        world.Scatter(new int[n], 0, chunk, MPI.INT, new int[chunk], 0, chunk, MPI.INT, 0);
        MPI.Finalize();
    }
}
