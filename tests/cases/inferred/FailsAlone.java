// expect: deadlock|collective-mismatch size=2 uncertain
// The root throws before it has told the others.
import mpi.*;

public class FailsAlone {
    static void check(int[] verdict) {
        if (verdict[0] != 0) throw new IllegalStateException("bad input");
        MPI.COMM_WORLD.Bcast(verdict, 0, 1, MPI.INT, 0);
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
