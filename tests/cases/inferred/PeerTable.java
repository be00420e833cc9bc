// expect: clean
// Neighbours come from a constant table.
import java.util.*;
import mpi.*;

public class PeerTable {
    static final int[][] NEIGHBOURS = {{1, 2}, {0, 3}, {0, 3}, {1, 2}};

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if (size == NEIGHBOURS.length) {
            int[] out = {rank}, in = new int[1];
            List<Request> sends = new ArrayList<>();
            for (int peer : NEIGHBOURS[rank]) sends.add(world.Isend(out, 0, 1, MPI.INT, peer, 0));
            for (int peer : NEIGHBOURS[rank]) world.Recv(in, 0, 1, MPI.INT, peer, 0);
            for (Request send : sends) send.Wait();
        }
        MPI.Finalize();
    }
}
