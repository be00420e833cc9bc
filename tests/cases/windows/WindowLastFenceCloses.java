// expect: clean
// Only the last fence says that no transfer follows.
import java.nio.IntBuffer;
import mpi.*;

public class WindowLastFenceCloses {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int size = world.getSize();
        int rank = world.getRank();
        IntBuffer exposed = MPI.newIntBuffer(4), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, 4, 1, MPI.INFO_NULL, world);
        window.fence(MPI.MODE_NOPRECEDE);
        window.put(own, 1, MPI.INT, (rank + 1) % size, 0, 1, MPI.INT);
        window.fence(MPI.MODE_NOSTORE | MPI.MODE_NOSUCCEED);
        window.free();
        MPI.Finalize();
    }
}
