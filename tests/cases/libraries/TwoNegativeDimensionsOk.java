// expect: clean
// The dimensions of a grid are positive.
import mpi.*;

public class TwoNegativeDimensionsOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int[] dims = {size, 1};
        CartComm grid = world.createCart(dims, new boolean[2], false);
        grid.barrier();
        grid.free();
        MPI.Finalize();
    }
}
