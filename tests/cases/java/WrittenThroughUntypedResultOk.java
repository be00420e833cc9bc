// expect: clean
// The array that the JDK gives back steers nothing.
import java.util.*;
import mpi.*;

public class WrittenThroughUntypedResultOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int[] wanted = {0}, other = {0};
        if (MPI.COMM_WORLD.Rank() == 0) new AbstractMap.SimpleEntry<>("key", other).getValue()[0] = 1;
        if (wanted[0] == 1) MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
