// expect: invalid-argument
// A variable that may still hold the world is freed.
import mpi.*;

public class WorldFreed {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        Intracomm team = size > 2 ? world.dup() : world;
        team.barrier();
        team.free(); // <- here
        MPI.Finalize();
    }
}
