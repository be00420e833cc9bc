// expect: assertion
// The right neighbour of the last rank is not above it.
import mpi.*;

public class AssertionFaulty {
    //@ future barrier();
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int right = (rank + 1) % size;
        //@ assert right > rank; // <- here
        world.Barrier();
        MPI.Finalize();
    }
}
