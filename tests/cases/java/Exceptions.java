// expect: clean
// A finally block keeps the barrier on every path.
import mpi.*;

public class Exceptions {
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
        } catch (IllegalStateException e) {
            System.err.println(e.getMessage());
        } finally {
            world.Barrier();
        }
        MPI.Finalize();
    }
}
