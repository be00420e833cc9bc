// expect: clean
// Each round makes, uses and frees a communicator.
import mpi.*;

public class FreedLastRoundOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Intracomm previous = world;
        for (int round = 0; round < 3; round++) {
            Intracomm current = world.dup();
            current.barrier();
            current.free();
            previous = current;
        }
        MPI.Finalize();
    }
}
