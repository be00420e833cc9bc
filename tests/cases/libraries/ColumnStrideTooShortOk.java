// expect: clean
// A vector takes one element from each row.
import mpi.*;

public class ColumnStrideTooShortOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        Datatype column = Datatype.createVector(3, 1, 4, MPI.INT);
        column.commit();
        int[] cells = new int[12];
        if (rank == 0) world.send(cells, 1, column, 1, 0);
        if (rank == 1) world.recv(cells, 1, column, 0, 0);
        column.free();
        MPI.Finalize();
    }
}
