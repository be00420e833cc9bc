// expect: clean
// A barrier stands between the two.
import java.nio.IntBuffer;
import mpi.*;

public class ReadySendMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        IntBuffer data = MPI.newIntBuffer(1);
        if (rank == 0) {
            Request posted = world.iRecv(data, 1, MPI.INT, 1, 0);
            world.barrier();
            posted.waitFor();
        } else {
            world.barrier();
            if (rank == 1) world.rSend(data, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
