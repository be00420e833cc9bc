// expect: invalid-argument
// Two slices together skip more of a buffer than leaves room for the message.
import java.nio.*;
import mpi.*;

public class SliceOfSliceOverruns {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        IntBuffer all = MPI.newIntBuffer(8);
        IntBuffer tail = MPI.slice(MPI.slice(all, 4), 2);
        world.bcast(tail, 3, MPI.INT, 0); // <- here
        MPI.Finalize();
    }
}
