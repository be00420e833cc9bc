// expect: clean
// It is overwritten after the wait.
import java.nio.IntBuffer;
import mpi.*;

public class BufferInUseMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        IntBuffer data = MPI.newIntBuffer(1);
        if (rank == 0) {
            Request sent = world.iSend(data, 1, MPI.INT, 1, 0);
            sent.waitFor();
            data.put(0, 1);
        } else if (rank == 1) {
            world.recv(data, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
