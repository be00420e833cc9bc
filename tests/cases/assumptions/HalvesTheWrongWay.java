// expect: clean assumes=loop-ends
// The counter is halved while it is below its bound.
import mpi.*;

public class HalvesTheWrongWay {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        int n = Integer.parseInt(args[3]);
        while (n < 1) n /= 2;
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
