// expect: invalid-argument
// The block length and the stride of a vector are swapped, so the blocks of a receive overlap.
import mpi.*;

public class ColumnStrideTooShort {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        Datatype column = Datatype.createVector(3, 4, 1, MPI.INT);
        column.commit();
        int[] cells = new int[12];
        if (rank == 0) world.send(cells, 1, column, 1, 0);
        if (rank == 1) world.recv(cells, 1, column, 0, 0); // <- here
        column.free();
        MPI.Finalize();
    }
}
