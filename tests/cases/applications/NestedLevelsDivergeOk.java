// expect: clean assumes=no-exception
// a method that is reached by thousands of chains of calls gives a result that steers, or throws on all ranks
import mpi.*;

public class NestedLevelsDivergeOk {
    static double[] part = {Math.random()}, whole = new double[1];
    static int[] verdict = new int[1];

    static int level0() {
        MPI.COMM_WORLD.Allreduce(part, 0, whole, 0, 1, MPI.DOUBLE, MPI.SUM);
        if (whole[0] > 1e9) throw new IllegalStateException("diverged");
        return whole[0] > 0.5 ? 1 : 0;
    }

    static int level1() { return whole[0] > 1 ? level0() : whole[0] < -1 ? 1 - level0() : level0(); }
    static int level2() { return whole[0] > 2 ? level1() : whole[0] < -2 ? 1 - level1() : level1(); }
    static int level3() { return whole[0] > 3 ? level2() : whole[0] < -3 ? 1 - level2() : level2(); }
    static int level4() { return whole[0] > 4 ? level3() : whole[0] < -4 ? 1 - level3() : level3(); }
    static int level5() { return whole[0] > 5 ? level4() : whole[0] < -5 ? 1 - level4() : level4(); }
    static int level6() { return whole[0] > 6 ? level5() : whole[0] < -6 ? 1 - level5() : level5(); }
    static int level7() { return whole[0] > 7 ? level6() : whole[0] < -7 ? 1 - level6() : level6(); }

    public static void main(String[] args) {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        try {
            level0();
            if (level7() == 1) MPI.COMM_WORLD.Barrier();
            if (level7() == 0) MPI.COMM_WORLD.Bcast(verdict, 0, 1, MPI.INT, 0);
        } catch (IllegalStateException diverged) {
            MPI.COMM_WORLD.Barrier();
            if (rank == 0) System.out.println("diverged");
        }
        MPI.Finalize();
    }
}
