// expect: collective-mismatch uncertain
// The array that the JDK gives back is the one that it was handed, and only rank 0 writes to it.
import java.util.*;
import mpi.*;

public class WrittenThroughUntypedResult {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int[] wanted = {0}, other = {0};
        if (MPI.COMM_WORLD.Rank() == 0) new AbstractMap.SimpleEntry<>("key", wanted).getValue()[0] = 1;
        if (wanted[0] == 1) MPI.COMM_WORLD.Barrier(); // <- here
        MPI.Finalize();
    }
}
