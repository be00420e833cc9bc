// expect: buffer-in-use size=2
// The buffer of a pending send is overwritten.
import java.nio.IntBuffer;
import mpi.*;

public class BufferInUseFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        IntBuffer data = MPI.newIntBuffer(1);
        if (rank == 0) {
            Request sent = world.iSend(data, 1, MPI.INT, 1, 0);
            data.put(0, 1); // <- here
            sent.waitFor();
        } else if (rank == 1) {
            world.recv(data, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
