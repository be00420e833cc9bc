// expect: clean
// A slice of a slice still has room for the message.
import java.nio.*;
import mpi.*;

public class SliceOfSliceOverrunsOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        IntBuffer all = MPI.newIntBuffer(8);
        IntBuffer tail = MPI.slice(MPI.slice(all, 4), 2);
        world.bcast(tail, 2, MPI.INT, 0);
        MPI.Finalize();
    }
}
