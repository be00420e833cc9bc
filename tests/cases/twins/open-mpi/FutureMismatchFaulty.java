// expect: future-mismatch
// The code broadcasts from another root than its future says.
import mpi.*;

public class FutureMismatchFaulty {
    //@ future bcast(0);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int size = world.getSize();
        int[] data = new int[1];
        world.bcast(data, 1, MPI.INT, size - 1); // <- here
        MPI.Finalize();
    }
}
