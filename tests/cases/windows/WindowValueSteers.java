// expect: deadlock|buffering-deadlock|collective-mismatch uncertain
// Rank 0 stored 0 in its window, but a `put` has changed that when it is tested.
import java.nio.IntBuffer;
import mpi.*;

public class WindowValueSteers {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        IntBuffer exposed = MPI.newIntBuffer(4), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, 4, 1, MPI.INFO_NULL, world);
        exposed.put(0, 0);
        own.put(0, 1);
        window.fence(0);
        if (rank == 1) window.put(own, 1, MPI.INT, 0, 0, 1, MPI.INT);
        window.fence(0);
        if (rank == 0 && exposed.get(0) != 0) world.recv(new int[1], 1, MPI.INT, 1, 0);
        window.free();
        MPI.Finalize();
    }
}
