// expect: clean assumes=free-buffer
// The second receive into a buffer of bytes starts after the first has ended.
import java.nio.ByteBuffer;
import mpi.*;

public class BytesReceivedTwiceOk {
    static void receive(Intracomm world, ByteBuffer bytes) throws MPIException {
        Request first = world.iRecv(bytes, 8, MPI.BYTE, 0, 0);
        first.waitFor();
        Request second = world.iRecv(bytes, 8, MPI.BYTE, 0, 0);
        second.waitFor();
    }

    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        ByteBuffer bytes = MPI.newByteBuffer(8);
        if (world.getRank() == 1) receive(world, bytes);
        for (int i = 0; world.getRank() == 0 && i < 2; i++) world.send(bytes, 8, MPI.BYTE, 1, 0);
        MPI.Finalize();
    }
}
