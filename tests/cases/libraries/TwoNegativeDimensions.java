// expect: invalid-argument
// Both dimensions of a grid are negative, although their product is the number of ranks.
import mpi.*;

public class TwoNegativeDimensions {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int[] dims = {-size, -1};
        CartComm grid = world.createCart(dims, new boolean[2], false); // <- here
        grid.barrier();
        grid.free();
        MPI.Finalize();
    }
}
