// expect: clean
// Open MPI lets a transfer with a request stand between two fences, as well as under a lock.
import java.nio.IntBuffer;
import mpi.*;

public class WindowRequestBetweenFences {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        IntBuffer exposed = MPI.newIntBuffer(1), fetched = MPI.newIntBuffer(1);
        Win window = new Win(exposed, 1, 1, MPI.INFO_NULL, world);
        window.fence(0);
        window.rGet(fetched, 1, MPI.INT, 0, 0, 1, MPI.INT).waitFor();
        window.fence(0);
        window.free();
        MPI.Finalize();
    }
}
