// expect: clean
// A direct buffer of ints is sent as its bytes.
import java.nio.*;
import mpi.*;

public class BytesBeyondIntBufferOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        IntBuffer table = MPI.newIntBuffer(4);
        world.bcast(table, 4 * 4, MPI.BYTE, 0);
        MPI.Finalize();
    }
}
