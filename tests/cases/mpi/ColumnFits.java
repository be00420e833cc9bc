// expect: clean
// One column of a matrix is received as plain elements, and counted.
import mpi.*;

public class ColumnFits {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Datatype column = Datatype.Vector(3, 1, 3, MPI.INT);
        column.Commit();
        if (world.Rank() == 0) world.Send(new int[9], 2, 1, column, 1, 0);
        if (world.Rank() == 1) {
            Status status = world.Recv(new int[9], 0, 9, MPI.INT, 0, 0);
            if (status.Get_count(MPI.INT) != 3) world.Barrier();
        }
        MPI.Finalize();
    }
}
