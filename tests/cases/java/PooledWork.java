// expect: clean assumes=wait-ends
// What a pool computes on one rank is broadcast before it steers.
import java.util.List;
import java.util.concurrent.*;
import mpi.*;

public class PooledWork {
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
        world.Bcast(rounds, 0, 1, MPI.INT, 0);
        for (int round = 0; round < rounds[0]; round++) world.Barrier();
        MPI.Finalize();
    }
}
