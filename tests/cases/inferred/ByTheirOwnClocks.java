// expect: deadlock|collective-mismatch size=2 uncertain
// Each rank watches its own clock.
import mpi.*;

public class ByTheirOwnClocks {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        long deadline = System.currentTimeMillis() + 1000;
        boolean[] isOver = {false};
        while (!isOver[0]) {
            isOver[0] = System.currentTimeMillis() > deadline;
            world.Barrier();
        }
        MPI.Finalize();
    }
}
