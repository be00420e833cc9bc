// expect: clean
// They meet before.
import mpi.*;

public class LifecycleMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.Barrier();
        MPI.Finalize();
    }
}
