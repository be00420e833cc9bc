// expect: clean
// Identifiers travel round a ring until one comes home.
import java.util.*;
import mpi.*;

public class ChangRoberts {
    static final int CANDIDATE = 0, LEADER = 1;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int id = (rank * 7 + 3) % 11 + rank / 11 * 11, next = (rank + 1) % size, previous = (rank + size - 1) % size;
        List<Request> sent = new ArrayList<>();
        sent.add(world.Isend(new int[] {id}, 0, 1, MPI.INT, next, CANDIDATE));
        boolean isDone = false;
        while (!isDone) {
            int[] message = new int[1];
            switch (world.Recv(message, 0, 1, MPI.INT, previous, MPI.ANY_TAG).tag) {
                case CANDIDATE:
                    if (message[0] >= id) sent.add(world.Isend(message, 0, 1, MPI.INT, next, message[0] == id ? LEADER : CANDIDATE));
                    break;
                default:
                    if (message[0] != id) sent.add(world.Isend(message, 0, 1, MPI.INT, next, LEADER));
                    isDone = true;
            }
        }
        for (Request request : sent) request.Wait();
        MPI.Finalize();
    }
}
