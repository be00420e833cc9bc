// expect: livelock size=2
// The root never sets the flag that ends the loop.
import mpi.*;

public class LivelockFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] done = {0};
        int round = 0;
        while (done[0] == 0) {
            round = (round + 1) % 4;
            if (rank == 0 && round == 4) done[0] = 1;
            world.Bcast(done, 0, 1, MPI.INT, 0); // <- here
        }
        MPI.Finalize();
    }
}
