// expect: unknown
// It is up to the library how often a comparator runs, and so how many barriers there are.
import mpi.*;

public class UndecidedFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        java.util.Arrays.sort(new Integer[] {2, 1}, java.util.Comparator.comparingInt(key -> {
            MPI.COMM_WORLD.Barrier();
            return key;
        }));
        MPI.Finalize();
    }
}
