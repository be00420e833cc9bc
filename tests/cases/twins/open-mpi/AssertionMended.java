// expect: clean proved
// The assertion holds on every rank.
import mpi.*;

public class AssertionMended {
    //@ future barrier();
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int right = (rank + 1) % size;
        //@ assert right < size;
        world.barrier();
        MPI.Finalize();
    }
}
