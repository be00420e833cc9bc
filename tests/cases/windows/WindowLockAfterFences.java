// expect: clean
// A lock follows a fence which says that its epochs are over.
import java.nio.IntBuffer;
import mpi.*;

public class WindowLockAfterFences {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        IntBuffer exposed = MPI.newIntBuffer(4), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, 4, 1, MPI.INFO_NULL, world);
        window.fence(MPI.MODE_NOSUCCEED);
        window.lock(MPI.LOCK_SHARED, 0, 0);
        window.get(own, 1, MPI.INT, 0, 0, 1, MPI.INT);
        window.unlock(0);
        window.fence(0);
        window.free();
        MPI.Finalize();
    }
}
