// expect: clean proved
// The roots agree.
import mpi.*;

public class FutureMismatchMended {
    //@ future bcast(\size - 1);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int size = world.getSize();
        int[] data = new int[1];
        world.bcast(data, 1, MPI.INT, size - 1);
        MPI.Finalize();
    }
}
