// expect: lifecycle
// The main class reads the rank before main runs.
import mpi.*;

public class LateInitialiserTooEarly {
    static Intracomm world;

    static final int EARLY = MPI.COMM_WORLD.Rank();

    static class Ring {
        static final int RANK = EARLY;
        static final int NEXT = RANK + 1;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int size = world.Size();
        if (Ring.RANK > 0) world.Recv(new int[1], 0, 1, MPI.INT, Ring.RANK - 1, 0);
        if (Ring.NEXT < size) world.Send(new int[1], 0, 1, MPI.INT, Ring.NEXT, 0);
        MPI.Finalize();
    }
}
