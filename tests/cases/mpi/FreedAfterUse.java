// expect: clean
// A communicator is made and freed in each round.
import mpi.*;

public class FreedAfterUse {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        for (int round = 0; round < 3; round++) {
            Intracomm half = world.split(world.getRank() % 2, 0);
            half.barrier();
            half.free();
        }
        MPI.Finalize();
    }
}
