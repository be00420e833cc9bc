// expect: invalid-rank size=2
// MPJ Express gives -1 at an edge, and throws on it.
import mpi.*;

public class GridUnguarded {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int size = world.Size();
        int[] dims = {size, 1};
        Cartcomm grid = world.Create_cart(dims, new boolean[] {false, false}, false);
        ShiftParms shift = grid.Shift(0, 1);
        grid.Recv(new int[1], 0, 1, MPI.INT, shift.rank_source, 0);
        if (shift.rank_dest >= 0) grid.Send(new int[1], 0, 1, MPI.INT, shift.rank_dest, 0);
        MPI.Finalize();
    }
}
