// expect: clean
// A shift along an open grid is guarded at the edges.
import mpi.*;

public class Grid {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int size = world.Size();
        int[] dims = {size, 1};
        Cartcomm grid = world.Create_cart(dims, new boolean[] {false, false}, false);
        ShiftParms shift = grid.Shift(0, 1);
        if (shift.rank_source >= 0) grid.Recv(new int[1], 0, 1, MPI.INT, shift.rank_source, 0);
        if (shift.rank_dest >= 0) grid.Send(new int[1], 0, 1, MPI.INT, shift.rank_dest, 0);
        MPI.Finalize();
    }
}
