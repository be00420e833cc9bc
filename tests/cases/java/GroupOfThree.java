// expect: clean
// A guard protects a group of fixed ranks.
import mpi.*;

public class GroupOfThree {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if (size < 3) System.exit(1);
        Intracomm three = world.Create(world.Group().Incl(new int[] {0, 1, 2}));
        if (rank < 3) three.Barrier();
        MPI.Finalize();
    }
}
