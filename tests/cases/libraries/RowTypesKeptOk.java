// expect: clean assumes=valid-arguments
// A loop makes a datatype for each length, and another frees them all.
import mpi.*;

public class RowTypesKeptOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        Datatype[] rows = new Datatype[4];
        for (int i = 0; i < rows.length; i++) {
            rows[i] = Datatype.createContiguous(i + 1, MPI.INT);
        }
        world.barrier();
        for (int i = 0; i < rows.length; i++) rows[i].free();
        MPI.Finalize();
    }
}
