// expect: invalid-rank size=2
// With two ranks there is no rank 2.
import mpi.*;

public class GroupOfThreeUnguarded {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();

        Intracomm three = world.Create(world.Group().Incl(new int[] {0, 1, 2}));
        if (rank < 3) three.Barrier();
        MPI.Finalize();
    }
}
