// expect: invalid-argument
// A buffer of bytes is as long as the number of longs that it should hold.
import java.nio.*;
import mpi.*;

public class LongsInFewBytes {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        ByteBuffer totals = MPI.newByteBuffer(4);
        world.bcast(totals, 4, MPI.LONG, 0); // <- here
        MPI.Finalize();
    }
}
