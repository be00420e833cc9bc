// expect: clean
// A view of a direct buffer suits a non-blocking call.
import java.nio.*;
import mpi.*;

public class DirectBuffer {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        IntBuffer data = ByteBuffer.allocateDirect(16).order(ByteOrder.nativeOrder()).asIntBuffer();
        if (rank == 0) world.iSend(data, 4, MPI.INT, 1, 0).waitFor();
        if (rank == 1) world.recv(new int[4], 4, MPI.INT, 0, 0);
        MPI.Finalize();
    }
}
