// expect: clean proved
// The sum is kept positive.
import mpi.*;

public class PostconditionMended {
    //@ ensures 0 <= \result && \result < \size;
    static int left() throws MPIException {
        int size = MPI.COMM_WORLD.getSize();
        return (MPI.COMM_WORLD.getRank() + size - 1) % size;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.barrier();
        MPI.Finalize();
    }
}
