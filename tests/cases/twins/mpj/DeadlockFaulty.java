// expect: deadlock size=2
// The worker waits for a tag that the master never sends.
import mpi.*;

public class DeadlockFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] data = new int[1];
        if (rank == 0) {
            for (int peer = 1; peer < size; peer++) world.Send(data, 0, 1, MPI.INT, peer, 7);
        } else {
            world.Recv(data, 0, 1, MPI.INT, 0, 8); // <- here
        }
        MPI.Finalize();
    }
}
