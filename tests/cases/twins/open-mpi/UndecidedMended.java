// expect: clean
// A grid is.
import mpi.*;

public class UndecidedMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int size = world.getSize();
        Intracomm shaped = world.createCart(new int[] {size}, new boolean[] {true}, false);
        shaped.barrier();
        MPI.Finalize();
    }
}
