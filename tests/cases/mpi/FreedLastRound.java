// expect: lifecycle
// Each round frees its communicator, and the next round still uses it.
import mpi.*;

public class FreedLastRound {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Intracomm previous = world;
        for (int round = 0; round < 3; round++) {
            Intracomm current = world.dup();
            previous.barrier(); // <- here
            current.free();
            previous = current;
        }
        MPI.Finalize();
    }
}
