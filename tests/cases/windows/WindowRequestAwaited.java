// expect: clean
// The buffer of an `rGet` is read after its request completes.
import java.nio.IntBuffer;
import mpi.*;

public class WindowRequestAwaited {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        IntBuffer exposed = MPI.newIntBuffer(4), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, 4, 1, MPI.INFO_NULL, world);
        window.lockAll(0);
        Request fetched = window.rGet(own, 1, MPI.INT, 0, 0, 1, MPI.INT);
        fetched.waitFor();
        System.out.println(own.get(0));
        window.unlockAll();
        window.free();
        MPI.Finalize();
    }
}
