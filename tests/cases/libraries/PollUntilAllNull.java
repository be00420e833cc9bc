// expect: clean
// Requests in an array are tested until each of them is null.
import mpi.*;

public class PollUntilAllNull {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        Request[] pending = new Request[2];
        pending[0] = world.Irecv(new int[1], 0, 1, MPI.INT, (rank + size - 1) % size, 0);
        pending[1] = world.Isend(new int[] {rank}, 0, 1, MPI.INT, (rank + 1) % size, 0);
        while (!pending[0].Is_null() || !pending[1].Is_null()) {
            Request.Waitany(pending);
        }
        MPI.Finalize();
    }
}
