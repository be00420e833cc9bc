// expect: postcondition
// The left neighbour of rank 0 comes out as -1.
import mpi.*;

public class PostconditionFaulty {
    //@ ensures 0 <= \result && \result < \size; // <- here
    static int left() throws MPIException {
        int size = MPI.COMM_WORLD.getSize();
        return (MPI.COMM_WORLD.getRank() - 1) % size; // <- here
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.barrier();
        MPI.Finalize();
    }
}
