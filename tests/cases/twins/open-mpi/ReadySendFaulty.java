// expect: ready-send size=2
// Nothing makes the ready send wait for the receive to be posted.
import java.nio.IntBuffer;
import mpi.*;

public class ReadySendFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        IntBuffer data = MPI.newIntBuffer(1);
        if (rank == 0) {
            Request posted = world.iRecv(data, 1, MPI.INT, 1, 0);
            posted.waitFor();
        } else {
            if (rank == 1) world.rSend(data, 1, MPI.INT, 0, 0); // <- here
        }
        MPI.Finalize();
    }
}
