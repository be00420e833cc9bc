// expect: deadlock size=3
// Everyone starts with its right neighbour.
import java.util.*;
import mpi.*;

public class SortedPeersUnsorted {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] peers = {(rank + 1) % size, (rank + size - 1) % size};

        for (int peer : peers) world.Sendrecv_replace(new int[1], 0, 1, MPI.INT, peer, 0, peer, 0);
        MPI.Finalize();
    }
}
