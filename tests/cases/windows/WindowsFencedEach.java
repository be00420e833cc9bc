// expect: clean
// Two windows, each of which has its own fence between a store and a read of it.
import java.nio.IntBuffer;
import mpi.*;

public class WindowsFencedEach {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        IntBuffer left = MPI.newIntBuffer(1), right = MPI.newIntBuffer(1), got = MPI.newIntBuffer(1);
        Win first = new Win(left, 1, 1, MPI.INFO_NULL, world), second = new Win(right, 1, 1, MPI.INFO_NULL, world);
        second.fence(0);
        right.put(0, rank);
        second.fence(0);
        second.get(got, 1, MPI.INT, (rank + 1) % size, 0, 1, MPI.INT);
        second.fence(0);
        first.free();
        second.free();
        MPI.Finalize();
    }
}
