// expect: clean
// The workers get a communicator without the master.
import mpi.*;

public class Groups {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        Intracomm workers = world.Create(world.Group().Excl(new int[] {0}));
        if (rank != 0) workers.Barrier();
        MPI.Finalize();
    }
}
