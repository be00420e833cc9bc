// expect: clean
// Each is waited for.
import java.nio.IntBuffer;
import mpi.*;

public class RequestLeakMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        IntBuffer data = MPI.newIntBuffer(1);
        if (rank == 0) {
            Request[] sends = new Request[2];
            for (int tag = 0; tag < 2; tag++) sends[tag] = world.iSend(data, 1, MPI.INT, 1, tag);
            Request.waitAll(sends);
        } else if (rank == 1) {
            for (int tag = 0; tag < 2; tag++) world.recv(data, 1, MPI.INT, 0, tag);
        }
        MPI.Finalize();
    }
}
