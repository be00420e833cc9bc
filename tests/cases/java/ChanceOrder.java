// expect: collective-mismatch uncertain
// `Set.of` may give each rank its elements in another order.
import java.util.*;
import mpi.*;

public class ChanceOrder {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        for (int root : Set.of(0, 1)) world.Bcast(new int[1], 0, 1, MPI.INT, root); // <- here
        MPI.Finalize();
    }
}
