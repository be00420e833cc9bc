// expect: clean
// Peers come from a map.
import java.util.*;
import mpi.*;

public class RoutingTable {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        Map<Integer, Integer> next = new HashMap<>();
        for (int r = 0; r < size; r++) next.put(r, (r + 1) % size);
        world.Sendrecv(new int[1], 0, 1, MPI.INT, next.get(rank), 0, new int[1], 0, 1, MPI.INT, (rank + size - 1) % size, 0);
        MPI.Finalize();
    }
}
