// expect: window-race
// What a `get` fetches is read before the call is complete.
import java.nio.IntBuffer;
import mpi.*;

public class WindowGetReadTooSoon {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        IntBuffer exposed = MPI.newIntBuffer(4), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, 4, 1, MPI.INFO_NULL, world);
        window.lockAll(0);
        window.get(own, 1, MPI.INT, 0, 0, 1, MPI.INT);
        window.sync();
        System.out.println(own.get(0)); // <- here
        window.unlockAll();
        window.free();
        MPI.Finalize();
    }
}
