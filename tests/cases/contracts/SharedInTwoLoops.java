// expect: unknown
// Each loop tests a shared value, but not the same one, so ranks may leave at different times.
import mpi.*;

public class SharedInTwoLoops {
    //@ process Relax() = sum shared boolean again . (again) -> allreduce(MAX) . Relax() <> skip;

    //@ future Relax();
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        double[] mine = {Math.random()}, worst = {1.0};
        if (MPI.COMM_WORLD.Rank() == 0) {
            //@ loop_invariant Future(Relax() . F);
            while (worst[0] > 1e-3) MPI.COMM_WORLD.Allreduce(mine, 0, worst, 0, 1, MPI.DOUBLE, MPI.MAX);
        } else {
            //@ loop_invariant Future(Relax() . F);
            while (worst[0] > 0.5) MPI.COMM_WORLD.Allreduce(mine, 0, worst, 0, 1, MPI.DOUBLE, MPI.MAX);
        }
        MPI.Finalize();
    }
}
