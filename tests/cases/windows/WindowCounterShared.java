// expect: window-race
// A shared lock does not keep the ranks from writing the counter at once.
import java.nio.IntBuffer;
import mpi.*;

public class WindowCounterShared {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        IntBuffer exposed = MPI.newIntBuffer(4), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, 4, 1, MPI.INFO_NULL, world);
        window.lock(MPI.LOCK_SHARED, 0, 0);
        window.get(own, 1, MPI.INT, 0, 0, 1, MPI.INT);
        window.flush(0);
        own.put(0, own.get(0) + 1);
        window.put(own, 1, MPI.INT, 0, 0, 1, MPI.INT); // <- here
        window.unlock(0);
        world.barrier();
        System.out.println(exposed.get(0));
        window.free();
        MPI.Finalize();
    }
}
