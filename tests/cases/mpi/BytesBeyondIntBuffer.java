// expect: invalid-argument
// More bytes are sent than a buffer of ints has.
import java.nio.*;
import mpi.*;

public class BytesBeyondIntBuffer {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        IntBuffer table = MPI.newIntBuffer(4);
        world.bcast(table, 4 * 8, MPI.BYTE, 0); // <- here
        MPI.Finalize();
    }
}
