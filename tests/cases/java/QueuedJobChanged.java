// expect: collective-mismatch uncertain
// A lambda changes a job that a blocking queue hands it.
import java.util.concurrent.*;
import mpi.*;

public class QueuedJobChanged {
    static class Job { int rounds = 1; }

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        BlockingQueue<Job> q = new LinkedBlockingQueue<>();
        Job job = new Job();
        q.offer(job);
        q.forEach(j -> j.rounds = me);
        if (job.rounds > 0) world.Barrier();
        MPI.Finalize();
    }
}
