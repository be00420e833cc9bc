// expect: exception size=3
// Ranks beyond the second end the job while the first two are at work.
import java.util.*;
import mpi.*;

public class RootRefusesSize {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        if (rank >= 2) System.exit(0); // <- here
        int[] ball = new int[1];
        world.Sendrecv_replace(ball, 0, 1, MPI.INT, (rank + 1) % size, 0, (rank + size - 1) % size, 0);
        MPI.Finalize();
    }
}
