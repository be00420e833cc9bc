// expect: clean proved
// The sum is kept positive.
import mpi.*;

public class PostconditionMended {
    //@ ensures 0 <= \result && \result < \size;
    static int left() throws MPIException {
        int size = MPI.COMM_WORLD.Size();
        return (MPI.COMM_WORLD.Rank() + size - 1) % size;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.Barrier();
        MPI.Finalize();
    }
}
