// expect: deadlock|collective-mismatch size=2
// args[0] is the rank.
import mpi.*;

public class UserArgumentIsTheRank {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rounds = Integer.parseInt(args[0]); // <- here
        for (int round = 0; round < rounds; round++) world.Barrier();
        MPI.Finalize();
    }
}
