// expect: deadlock size=2
// rank 0 posts a receive for each chunk of each worker, as many as an argument says, but the workers send at most two
import mpi.*;

public class ChunksInFlightCapped {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), n = world.Size();
        int chunks = Integer.parseInt(own[0]);
        int[] none = new int[0];
        if (me == 0) {
            Request[] open = new Request[chunks * (n - 1)];
            for (int k = 0; k < open.length; k++) open[k] = world.Irecv(none, 0, 0, MPI.INT, 1 + k % (n - 1), 0);
            Request.Waitall(open); // <- here
        } else {
            for (int k = 0; k < Math.min(chunks, 2); k++) world.Send(none, 0, 0, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
