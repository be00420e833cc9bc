// expect: clean
// A counter is read and written back under an exclusive lock.
import java.nio.IntBuffer;
import mpi.*;

public class WindowCounterExclusive {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        IntBuffer exposed = MPI.newIntBuffer(4), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, 4, 1, MPI.INFO_NULL, world);
        window.lock(MPI.LOCK_EXCLUSIVE, 0, 0);
        window.get(own, 1, MPI.INT, 0, 0, 1, MPI.INT);
        window.flush(0);
        own.put(0, own.get(0) + 1);
        window.put(own, 1, MPI.INT, 0, 0, 1, MPI.INT);
        window.unlock(0);
        world.barrier();
        System.out.println(exposed.get(0));
        window.free();
        MPI.Finalize();
    }
}
