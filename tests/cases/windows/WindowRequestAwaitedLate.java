// expect: window-race
// The buffer of an `rGet` is read before its request completes.
import java.nio.IntBuffer;
import mpi.*;

public class WindowRequestAwaitedLate {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        IntBuffer exposed = MPI.newIntBuffer(4), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, 4, 1, MPI.INFO_NULL, world);
        window.lockAll(0);
        Request fetched = window.rGet(own, 1, MPI.INT, 0, 0, 1, MPI.INT);
        System.out.println(own.get(0)); // <- here
        fetched.waitFor();
        window.unlockAll();
        window.free();
        MPI.Finalize();
    }
}
