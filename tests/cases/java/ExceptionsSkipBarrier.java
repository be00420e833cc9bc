// expect: deadlock|collective-mismatch size=3
// The rank that catches an exception misses the barrier.
import mpi.*;

public class ExceptionsSkipBarrier {
    static Intracomm world;

    static void work(int rank) {
        if (rank == 2) throw new IllegalStateException("no work");
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        try {
            work(rank);
            world.Barrier();
        } catch (IllegalStateException e) {
            System.err.println(e.getMessage());
        }
        MPI.Finalize();
    }
}
