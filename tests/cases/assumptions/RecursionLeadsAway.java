// expect: clean assumes=loop-ends
// Each call moves the parameter away from its bound.
import mpi.*;

public class RecursionLeadsAway {
    static int depth(int n) {
        return n < 0 ? 0 : depth(n + 1);
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        System.out.println(depth(rank));
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
