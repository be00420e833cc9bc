// expect: clean all-sizes
// Every rank posts all its calls, and then waits for them together.
import mpi.*;

public class AllToAllRequests {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] out = new int[size], in = new int[size];
        Request[] requests = new Request[2 * (size - 1)];
        int posted = 0;
        for (int other = 0; other < size; other++) {
            if (other == rank) continue;
            requests[posted++] = world.Irecv(in, other, 1, MPI.INT, other, 0);
            requests[posted++] = world.Isend(out, other, 1, MPI.INT, other, 0);
        }
        Request.Waitall(requests);
        MPI.Finalize();
    }
}
