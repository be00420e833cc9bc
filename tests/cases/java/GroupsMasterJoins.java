// expect: invalid-argument|invalid-rank|deadlock|collective-mismatch size=2
// The master uses a communicator that it is not in.
import mpi.*;

public class GroupsMasterJoins {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        Intracomm workers = world.Create(world.Group().Excl(new int[] {0}));
        workers.Barrier();
        MPI.Finalize();
    }
}
