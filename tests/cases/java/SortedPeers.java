// expect: clean
// Ranks exchange with their peers in ascending order.
import java.util.*;
import mpi.*;

public class SortedPeers {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] peers = {(rank + 1) % size, (rank + size - 1) % size};
        Arrays.sort(peers);
        for (int peer : peers) world.Sendrecv_replace(new int[1], 0, 1, MPI.INT, peer, 0, peer, 0);
        MPI.Finalize();
    }
}
