// expect: clean
// A lambda reads a job that a blocking queue hands it.
import java.util.concurrent.*;
import mpi.*;

public class QueuedJobChangedOk {
    static class Job { int rounds = 1; }

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        BlockingQueue<Job> q = new LinkedBlockingQueue<>();
        Job job = new Job();
        q.offer(job);
        q.forEach(j -> System.out.println(j.rounds));
        if (job.rounds > 0) world.Barrier();
        MPI.Finalize();
    }
}
