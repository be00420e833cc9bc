// expect: window-race size=2
// All ranks put into the same element at rank 0 in one epoch.
import java.nio.IntBuffer;
import mpi.*;

public class WindowOneSlotForAll {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int size = world.getSize();
        IntBuffer exposed = MPI.newIntBuffer(size), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, size, 1, MPI.INFO_NULL, world);
        window.fence(0);
        window.put(own, 1, MPI.INT, 0, 0, 1, MPI.INT); // <- here
        window.fence(0);
        window.free();
        MPI.Finalize();
    }
}
