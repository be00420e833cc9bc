// expect: epoch
// A lock epoch lies within a fence epoch.
import java.nio.IntBuffer;
import mpi.*;

public class WindowLockBetweenFences {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        IntBuffer exposed = MPI.newIntBuffer(4), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, 4, 1, MPI.INFO_NULL, world);
        window.fence(0);
        window.lock(MPI.LOCK_SHARED, 0, 0);
        window.get(own, 1, MPI.INT, 0, 0, 1, MPI.INT);
        window.unlock(0);
        window.fence(0); // <- here
        window.free();
        MPI.Finalize();
    }
}
