// expect: deadlock size=4
// One edge is listed in one direction only.
import mpi.*;

public class PeerTableOneWay {
    static Intracomm world;

    static final int[][] EDGES = {{1, 2}, {0, 3}, {0}, {2}};

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if (size != EDGES.length) System.exit(1);
        for (int peer : EDGES[rank]) {
            world.Sendrecv_replace(new int[1], 0, 1, MPI.INT, peer, 0, peer, 0);
        }
        MPI.Finalize();
    }
}
