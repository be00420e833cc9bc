// expect: clean assumes=no-exception
// each stage of a solver calls the stage below from one of three branches, and the lowest stage sums over all ranks
import mpi.*;

public class TowerOfSummingStages {
    static double[] part = {1}, whole = new double[1];

    static void stage0() { MPI.COMM_WORLD.Allreduce(part, 0, whole, 0, 1, MPI.DOUBLE, MPI.SUM); }
    static void stage1() { if (whole[0] > 1.5) stage0(); else if (whole[0] < -1.5) stage0(); else stage0(); }
    static void stage2() { if (whole[0] > 2.5) stage1(); else if (whole[0] < -2.5) stage1(); else stage1(); }
    static void stage3() { if (whole[0] > 3.5) stage2(); else if (whole[0] < -3.5) stage2(); else stage2(); }
    static void stage4() { if (whole[0] > 4.5) stage3(); else if (whole[0] < -4.5) stage3(); else stage3(); }
    static void stage5() { if (whole[0] > 5.5) stage4(); else if (whole[0] < -5.5) stage4(); else stage4(); }
    static void stage6() { if (whole[0] > 6.5) stage5(); else if (whole[0] < -6.5) stage5(); else stage5(); }
    static void stage7() { if (whole[0] > 7.5) stage6(); else if (whole[0] < -7.5) stage6(); else stage6(); }
    static void stage8() { if (whole[0] > 8.5) stage7(); else if (whole[0] < -8.5) stage7(); else stage7(); }
    static void stage9() { if (whole[0] > 9.5) stage8(); else if (whole[0] < -9.5) stage8(); else stage8(); }
    static void stage10() { if (whole[0] > 10.5) stage9(); else if (whole[0] < -10.5) stage9(); else stage9(); }
    static void stage11() { if (whole[0] > 11.5) stage10(); else if (whole[0] < -11.5) stage10(); else stage10(); }
    static void stage12() { if (whole[0] > 12.5) stage11(); else if (whole[0] < -12.5) stage11(); else stage11(); }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        stage0();
        stage12();
        MPI.Finalize();
    }
}
