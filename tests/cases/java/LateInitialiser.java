// expect: clean
// A class reads the rank when it is first used, after Init.
import mpi.*;

public class LateInitialiser {
    static Intracomm world;

    static class Ring {
        static final int RANK = MPI.COMM_WORLD.Rank();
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
