// expect: clean
// Every rank takes two locks in the same order.
import java.nio.IntBuffer;
import mpi.*;

public class WindowLocksInOrder {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        IntBuffer exposed = MPI.newIntBuffer(4), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, 4, 1, MPI.INFO_NULL, world);
        if (rank < 2) {
            int first = 0;
            window.lock(MPI.LOCK_EXCLUSIVE, first, 0);
            window.lock(MPI.LOCK_EXCLUSIVE, 1 - first, 0);
            window.put(own, 1, MPI.INT, 0, 0, 1, MPI.INT);
            window.unlock(0);
            window.unlock(1);
        }
        window.free();
        MPI.Finalize();
    }
}
