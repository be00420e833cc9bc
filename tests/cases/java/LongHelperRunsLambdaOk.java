// expect: clean
// A long calculation runs a lambda, which sets the flag that takes every rank to the barrier.
import mpi.*;

public class LongHelperRunsLambdaOk {
    static int a(int x) { return (x * 3 + 1) % 7 + (x * 5 + 2) % 11 + (x * 7 + 3) % 13; }
    static int b(int x) { return a(x) + a(x + 1) + a(x + 2) + a(x + 3) + a(x + 4) + a(x + 5); }
    static int c(int x) { return b(x) + b(x + 1) + b(x + 2) + b(x + 3) + b(x + 4) + b(x + 5); }

    static int score(int x, Runnable whenDone) {
        whenDone.run();
        return c(x) + c(x + 1) + c(x + 2) + c(x + 3) + c(x + 4);
    }

    static boolean isDone;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        System.out.println(score(rank, () -> isDone = true));
        if (isDone || rank == 0) MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
