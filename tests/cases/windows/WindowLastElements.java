// expect: clean
// A `get` ends at the end of the target's window.
import java.nio.IntBuffer;
import mpi.*;

public class WindowLastElements {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        IntBuffer exposed = MPI.newIntBuffer(4), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, 4, 1, MPI.INFO_NULL, world);
        window.fence(0);
        window.get(own, 2, MPI.INT, 0, 2, 2, MPI.INT);
        window.fence(0);
        window.free();
        MPI.Finalize();
    }
}
