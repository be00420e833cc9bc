// expect: clean
// Neighbours are kept in a list.
import java.util.*;
import mpi.*;

public class ListOfPeers {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        List<Integer> peers = new ArrayList<>();
        if (rank > 0) peers.add(rank - 1);
        if (rank < size - 1) peers.add(rank + 1);
        List<Request> pending = new ArrayList<>();
        for (int peer : peers) pending.add(world.Isend(new int[] {rank}, 0, 1, MPI.INT, peer, 0));
        for (int peer : peers) world.Recv(new int[1], 0, 1, MPI.INT, peer, 0);
        Request.Waitall(pending.toArray(new Request[0]));
        MPI.Finalize();
    }
}
