// expect: invalid-argument
// The count of a column type is its number of elements.
import mpi.*;

public class ColumnOverruns {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Datatype column = Datatype.Vector(3, 1, 3, MPI.INT);
        column.Commit();
        if (world.Rank() == 0) world.Send(new int[9], 2, 3, column, 1, 0); // <- here
        if (world.Rank() == 1) {
            Status status = world.Recv(new int[9], 0, 9, MPI.INT, 0, 0);
            if (status.Get_count(MPI.INT) != 3) world.Barrier();
        }
        MPI.Finalize();
    }
}
