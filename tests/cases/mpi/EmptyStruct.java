// expect: invalid-argument
// Items of a struct with an element do take up room.
import mpi.*;

public class EmptyStruct {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        Datatype item = Datatype.Struct(new int[] {1}, new int[] {0}, new Datatype[] {MPI.INT});
        item.Commit();
        int[] cells = new int[1];
        if (rank == 0 && size > 1) world.Send(cells, 0, 50, item, 1, 0); // <- here
        if (rank == 1) world.Recv(new int[50], 0, 50, item, 0, 0);
        MPI.Finalize();
    }
}
