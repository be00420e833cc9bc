// expect: invalid-argument
// Open MPI copies `INT2` as bytes, so an array of two ints is too short for one pair.
import mpi.*;

public class PairsInArray {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int[] best = {rank % 2, rank};
        world.allReduce(best, 1, MPI.INT2, MPI.MAXLOC); // <- here
        MPI.Finalize();
    }
}
