// expect: lifecycle
// A communicator is freed in the first round.
import mpi.*;

public class FreedInLoop {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Intracomm half = world.split(world.getRank() % 2, 0);
        for (int round = 0; round < 3; round++) {
            half.barrier(); // <- here
            half.free();
        }
        MPI.Finalize();
    }
}
