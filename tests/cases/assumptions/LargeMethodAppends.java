// expect: collective-mismatch|deadlock uncertain
// A method that is too large to follow appends to its argument on some ranks.
import mpi.*;

public class LargeMethodAppends {
    static int f0(int x) { return x % 7; }
    static int f1(int x) { return f0(x) + f0(x) + f0(x) + f0(x) + f0(x) + f0(x); }
    static int f2(int x) { return f1(x) + f1(x) + f1(x) + f1(x) + f1(x) + f1(x); }
    static int f3(int x) { return f2(x) + f2(x) + f2(x) + f2(x) + f2(x) + f2(x); }
    static int f4(int x) { return f3(x) + f3(x) + f3(x) + f3(x) + f3(x) + f3(x); }
    static int f5(int x) { return f4(x) + f4(x) + f4(x) + f4(x) + f4(x) + f4(x); }

    static void describe(StringBuilder text, int x) {
        if (f5(x) > 0) text.append("!");
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        StringBuilder text = new StringBuilder();
        describe(text, rank);
        if (text.length() == 0) MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
