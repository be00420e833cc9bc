// expect: clean assumes=loop-ends
// A library computes each value from the one before, which is no new input.
import mpi.*;

public class ReplacesForEver {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        String text = args[3];
        while (!text.isEmpty()) text = text.replace("x", "y");
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
