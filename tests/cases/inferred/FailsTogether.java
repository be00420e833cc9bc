// expect: clean
// An exception leaves a helper, and its handler keeps the ranks in step.
import mpi.*;

public class FailsTogether {
    static void check(int[] verdict) {
        MPI.COMM_WORLD.Bcast(verdict, 0, 1, MPI.INT, 0);
        if (verdict[0] != 0) throw new IllegalStateException("bad input");
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int[] verdict = {Math.random() < 0.9 ? 0 : 1};
        try {
            check(verdict);
            world.Barrier();
        } catch (IllegalStateException e) {
            System.err.println(e.getMessage());
        } finally {
            world.Barrier();
        }
        MPI.Finalize();
    }
}
