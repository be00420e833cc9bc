// expect: deadlock
// The table skips a rank.
import java.util.*;
import mpi.*;

public class RoutingTableSkips {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        Map<Integer, Integer> next = new HashMap<>();
        for (int r = 0; r < size; r++) next.put(r, (r + 2) % size);
        world.Sendrecv(new int[1], 0, 1, MPI.INT, next.get(rank), 0, new int[1], 0, 1, MPI.INT, (rank + size - 1) % size, 0);
        MPI.Finalize();
    }
}
