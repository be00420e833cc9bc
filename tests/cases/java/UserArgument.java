// expect: clean
// The first argument of the user is args[3] on MPJ Express.
import mpi.*;

public class UserArgument {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rounds = Integer.parseInt(args[3]);
        for (int round = 0; round < rounds; round++) world.Barrier();
        MPI.Finalize();
    }
}
