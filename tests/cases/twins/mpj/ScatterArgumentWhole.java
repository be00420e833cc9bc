// expect: collective-mismatch size=2
// The send count is the whole length, which comes from an argument.
import mpi.*;

public class ScatterArgumentWhole {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int n = Integer.parseInt(args[3]), chunk = n / size;
        world.Scatter(new int[n], 0, n, MPI.INT, new int[chunk], 0, chunk, MPI.INT, 0); // <- here
        MPI.Finalize();
    }
}
