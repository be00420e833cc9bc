// expect: clean
// A buffer of bytes has eight for each long.
import java.nio.*;
import mpi.*;

public class LongsInFewBytesOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        ByteBuffer totals = MPI.newByteBuffer(4 * 8);
        world.bcast(totals, 4, MPI.LONG, 0);
        MPI.Finalize();
    }
}
