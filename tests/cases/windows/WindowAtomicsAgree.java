// expect: clean
// Atomic calls with one operation may meet at an element.
import java.nio.IntBuffer;
import mpi.*;

public class WindowAtomicsAgree {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        IntBuffer exposed = MPI.newIntBuffer(4), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, 4, 1, MPI.INFO_NULL, world);
        IntBuffer old = MPI.newIntBuffer(1);
        window.lock(MPI.LOCK_SHARED, 0, 0);
        if (rank == 0) window.accumulate(own, 1, MPI.INT, 0, 0, 1, MPI.INT, MPI.SUM);
        else window.fetchAndOp(own, old, MPI.INT, 0, 0, MPI.SUM);
        window.unlock(0);
        System.out.println(old.get(0));
        window.free();
        MPI.Finalize();
    }
}
