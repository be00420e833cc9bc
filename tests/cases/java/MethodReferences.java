// expect: clean
// Requests are completed through a method reference.
import java.util.*;
import mpi.*;

public class MethodReferences {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        List<Request> pending = new ArrayList<>();
        pending.add(world.Isend(new int[1], 0, 1, MPI.INT, (rank + 1) % size, 0));
        pending.add(world.Irecv(new int[1], 0, 1, MPI.INT, (rank + size - 1) % size, 0));
        pending.forEach(Request::Wait);
        Runnable meet = world::Barrier;
        meet.run();
        MPI.Finalize();
    }
}
