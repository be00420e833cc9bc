// expect: buffering-deadlock|unreceived-message size=2
// Nobody receives.
import java.util.*;
import mpi.*;

public class MethodReferencesNoReceive {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        List<Request> pending = new ArrayList<>();
        pending.add(world.Isend(new int[1], 0, 1, MPI.INT, (rank + 1) % size, 0));

        pending.forEach(Request::Wait);
        Runnable meet = world::Barrier;
        meet.run();
        MPI.Finalize();
    }
}
