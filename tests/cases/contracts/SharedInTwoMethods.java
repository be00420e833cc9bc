// expect: unknown proved
// Each method keeps its contract, but they test different thresholds.
import mpi.*;

public class SharedInTwoMethods {
    //@ process Relax() = sum shared boolean again . (again) -> allreduce(MAX) . Relax() <> skip;

    //@ future Relax();
    static void lead() {
        double[] mine = {Math.random()}, worst = {1.0};
        //@ loop_invariant Future(Relax() . F);
        while (worst[0] > 1e-3) MPI.COMM_WORLD.Allreduce(mine, 0, worst, 0, 1, MPI.DOUBLE, MPI.MAX);
    }

    //@ future Relax();
    static void follow() {
        double[] mine = {Math.random()}, worst = {1.0};
        //@ loop_invariant Future(Relax() . F);
        while (worst[0] > 0.5) MPI.COMM_WORLD.Allreduce(mine, 0, worst, 0, 1, MPI.DOUBLE, MPI.MAX);
    }

    //@ future Relax();
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        if (MPI.COMM_WORLD.Rank() == 0) lead();
        else follow();
        MPI.Finalize();
    }
}
