// expect: clean
// Objects made in one loop keep their own peers.
import java.util.*;
import mpi.*;

public class ObjectsInALoop {
    static Intracomm world;

    static class Link {
        final int peer;
        Request sent;

        Link(int peer) {
            this.peer = peer;
        }
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        List<Link> links = new ArrayList<>();
        for (int peer = 0; peer < size; peer++) {
            if (peer != rank) links.add(new Link(peer));
        }
        for (Link link : links) link.sent = world.Isend(new int[1], 0, 1, MPI.INT, link.peer, 0);
        for (Link link : links) world.Recv(new int[1], 0, 1, MPI.INT, link.peer, 0);
        links.forEach(link -> link.sent.Wait());
        MPI.Finalize();
    }
}
