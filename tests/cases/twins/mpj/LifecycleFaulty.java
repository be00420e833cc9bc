// expect: lifecycle
// The ranks meet after they have finalized.
import mpi.*;

public class LifecycleFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        MPI.Finalize();
        world.Barrier(); // <- here
    }
}
