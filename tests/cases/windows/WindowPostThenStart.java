// expect: clean
// Each rank exposes its window before it starts on its neighbour's.
import java.nio.IntBuffer;
import mpi.*;

public class WindowPostThenStart {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int size = world.getSize();
        int rank = world.getRank();
        IntBuffer exposed = MPI.newIntBuffer(4), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, 4, 1, MPI.INFO_NULL, world);
        Group left = world.getGroup().incl(new int[] {(rank + size - 1) % size});
        Group right = world.getGroup().incl(new int[] {(rank + 1) % size});
        for (int round = 0; round < 3; round++) {
            window.post(left, 0);
            window.start(right, 0);
            window.put(own, 1, MPI.INT, (rank + 1) % size, 0, 1, MPI.INT);
            window.complete();
            window.waitFor();
            own.put(0, exposed.get(0));
        }
        left.free();
        right.free();
        window.free();
        MPI.Finalize();
    }
}
