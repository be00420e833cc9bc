// expect: clean
// Each rank puts into an element of its own at rank 0.
import java.nio.IntBuffer;
import mpi.*;

public class WindowSlotForEachRank {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int size = world.getSize();
        int rank = world.getRank();
        IntBuffer exposed = MPI.newIntBuffer(size), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, size, 1, MPI.INFO_NULL, world);
        window.fence(0);
        window.put(own, 1, MPI.INT, 0, rank, 1, MPI.INT);
        window.fence(0);
        window.free();
        MPI.Finalize();
    }
}
