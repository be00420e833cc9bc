// expect: clean
// It is received.
import java.nio.ByteBuffer;
import mpi.*;

public class UnreceivedMessageMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] data = new int[1];
        MPI.Buffer_attach(ByteBuffer.allocate(1024));
        if (rank == 0) world.Bsend(data, 0, 1, MPI.INT, 1, 0);
        if (rank == 1) world.Recv(data, 0, 1, MPI.INT, 0, 0);
        MPI.Finalize();
    }
}
