// expect: clean
// A grid is.
import mpi.*;

public class UndecidedMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int size = world.Size();
        Intracomm shaped = world.Create_cart(new int[] {size}, new boolean[] {true}, false);
        shaped.Barrier();
        MPI.Finalize();
    }
}
