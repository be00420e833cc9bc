// expect: resource-leak
// A loop makes a datatype for each length, and the loop that frees them stops too soon.
import mpi.*;

public class RowTypesKept {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        Datatype[] rows = new Datatype[4];
        for (int i = 0; i < rows.length; i++) {
            rows[i] = Datatype.createContiguous(i + 1, MPI.INT); // <- here
        }
        world.barrier();
        for (int i = 0; i < rows.length / 2; i++) rows[i].free();
        MPI.Finalize();
    }
}
