// expect: collective-mismatch
// `Thread::start` starts a thread that waits at a barrier on one rank only, and another loop joins it.
import java.util.*;
import mpi.*;

public class ThreadsStartedByReference {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        List<Thread> helpers = new ArrayList<>();
        if (MPI.COMM_WORLD.Rank() == 0) helpers.add(new Thread(() -> MPI.COMM_WORLD.Barrier()));
        helpers.forEach(Thread::start);
        for (Thread helper : helpers) helper.join();
        MPI.Finalize();
    }
}
