// expect: clean
// A rank clears its part of a non-blocking gather once that has completed, and meanwhile uses the rest.
import java.nio.*;
import mpi.*;

public class ContributionResetOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        IntBuffer own = MPI.newIntBuffer(2), all = MPI.newIntBuffer(size);
        Request gathering = world.iAllGather(own, 1, MPI.INT, all, 1, MPI.INT);
        own.put(1, 0);
        gathering.waitFor();
        own.put(0, 0);
        MPI.Finalize();
    }
}
