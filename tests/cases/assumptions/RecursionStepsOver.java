// expect: clean assumes=loop-ends
// The parameter steps over the only value at which the recursion ends.
import mpi.*;

public class RecursionStepsOver {
    static int depth(int n) {
        return n == 0 ? 0 : depth(n - 2);
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        System.out.println(depth(7));
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
