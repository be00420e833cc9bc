// expect: deadlock|collective-mismatch size=2
// The escaped line feed brings a barrier to life on one rank.
import mpi.*;

public class EscapesFaulty {
    public static void main(String[] args) {
        MPI.Init(args);
        int \u0440анг = MPI.COMM_WORLD.Rank();
        // the next words are code: \u000a if (ранг == 0) MPI.COMM_WORLD.Barrier();
        MPI.COMM_WORLD.Bcast(new int[1], 0, 1, MPI.INT, 0);
        MPI.Finalize();
    }
}
