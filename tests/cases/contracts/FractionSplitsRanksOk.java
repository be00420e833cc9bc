// expect: clean proved
// If the largest value lies between 0 and 1, all ranks enter the barrier.
import mpi.*;

public class FractionSplitsRanksOk {
    //@ future allreduce(MAX, _, ?most) . ((0 < most && most < 1) -> barrier() <> skip);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        double[] own = {Math.random()}, most = {0};
        MPI.COMM_WORLD.Allreduce(own, 0, most, 0, 1, MPI.DOUBLE, MPI.MAX);
        if (0 < most[0] && most[0] < 1) MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
