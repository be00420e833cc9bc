// expect: clean
// The root alone refuses a wrong size, which is a guard and no fault.
import java.util.*;
import mpi.*;

public class RootRefusesSizeOk {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        if (rank == 0 && size != 2) System.exit(0);
        int[] ball = new int[1];
        world.Sendrecv_replace(ball, 0, 1, MPI.INT, (rank + 1) % size, 0, (rank + size - 1) % size, 0);
        MPI.Finalize();
    }
}
