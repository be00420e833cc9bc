// expect: clean
// Each row of a grid has a communicator.
import mpi.*;

public class GridRows {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int size = world.getSize();
        int[] dims = new int[2];
        CartComm.createDims(size, dims);
        CartComm grid = world.createCart(dims, new boolean[] {true, false}, false);
        CartComm row = grid.sub(new boolean[] {false, true});
        row.bcast(new int[1], 1, MPI.INT, dims[1] - 1);
        ShiftParms shift = grid.shift(1, 1);
        grid.sendRecvReplace(new int[1], 1, MPI.INT, shift.getRankDest(), 0, shift.getRankSource(), 0);
        MPI.Finalize();
    }
}
