// expect: clean assumes=sampled-choice
// A sorted set gives every rank the same order.
import java.util.*;
import mpi.*;

public class SortedOrder {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        for (int root : new TreeSet<>(Set.of(0, 1))) world.Bcast(new int[1], 0, 1, MPI.INT, root);
        MPI.Finalize();
    }
}
