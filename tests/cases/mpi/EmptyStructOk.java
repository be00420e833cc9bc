// expect: clean assumes=valid-arguments
// Items of a struct without elements take up no room.
import mpi.*;

public class EmptyStructOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        Datatype item = Datatype.Struct(new int[0], new int[0], new Datatype[0]);
        item.Commit();
        int[] cells = new int[1];
        if (rank == 0 && size > 1) world.Send(cells, 0, 50, item, 1, 0);
        if (rank == 1) world.Recv(cells, 0, 50, item, 0, 0);
        MPI.Finalize();
    }
}
