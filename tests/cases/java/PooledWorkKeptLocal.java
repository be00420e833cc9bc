// expect: deadlock|collective-mismatch
// Each rank uses its own result.
import java.util.List;
import java.util.concurrent.*;
import mpi.*;

public class PooledWorkKeptLocal {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] rounds = {0};
        List<Callable<Integer>> jobs = List.of(() -> rounds[0] = rank);
        ExecutorService pool = Executors.newFixedThreadPool(2);
        pool.invokeAll(jobs);
        pool.shutdown();

        for (int round = 0; round < rounds[0]; round++) world.Barrier();
        MPI.Finalize();
    }
}
