// expect: clean
// Unicode escapes spell a name, and end a comment.
import mpi.*;

public class Escapes {
    public static void main(String[] args) {
        MPI.Init(args);
        int \u0440анг = MPI.COMM_WORLD.Rank();
        // the next words are code: \u000a if (ранг >= 0) MPI.COMM_WORLD.Barrier();
        MPI.COMM_WORLD.Bcast(new int[1], 0, 1, MPI.INT, 0);
        MPI.Finalize();
    }
}
