// expect: clean
// Numbers that go from one big-endian buffer to another arrive intact.
import java.nio.*;
import mpi.*;

public class BigEndianBothEnds {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        DoubleBuffer level = ByteBuffer.allocateDirect(8).asDoubleBuffer();
        if (rank == 0) level.put(0, 2.5);
        world.bcast(level, 1, MPI.DOUBLE, 0);
        System.out.println(level.get(0));
        MPI.Finalize();
    }
}
