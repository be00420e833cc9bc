// expect: clean
// A variable is freed only if it holds a duplicate.
import mpi.*;

public class WorldFreedOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        Intracomm team = size > 2 ? world.dup() : world;
        team.barrier();
        if (team != world) team.free();
        MPI.Finalize();
    }
}
