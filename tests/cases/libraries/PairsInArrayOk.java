// expect: clean
// A pair of ints is reduced in a direct buffer.
import java.nio.*;
import mpi.*;

public class PairsInArrayOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        IntBuffer best = MPI.newIntBuffer(2);
        best.put(0, rank % 2).put(1, rank);
        world.allReduce(best, 1, MPI.INT2, MPI.MAXLOC);
        MPI.Finalize();
    }
}
