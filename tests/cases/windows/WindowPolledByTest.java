// expect: clean
// An exposure epoch for no rank is complete at the first `test`.
import java.nio.IntBuffer;
import mpi.*;

public class WindowPolledByTest {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        IntBuffer exposed = MPI.newIntBuffer(4), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, 4, 1, MPI.INFO_NULL, world);
        window.post(MPI.GROUP_EMPTY, 0);
        while (!window.test()) Thread.yield();
        window.free();
        MPI.Finalize();
    }
}
