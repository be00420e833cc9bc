// expect: buffer-in-use
// The flag is read while it may be arriving.
import java.nio.IntBuffer;
import mpi.*;

public class DirectBuffersReadEarly {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.getRank();
        IntBuffer more = MPI.newIntBuffer(1);
        int round = 0;
        do {
            if (rank == 0) more.put(0, ++round < 3 ? 1 : 0);
            Request request = world.iBcast(more, 1, MPI.INT, 0);
            if (more.get(0) >= 0) request.waitFor();
        } while (more.get(0) == 1);
        MPI.Finalize();
    }
}
