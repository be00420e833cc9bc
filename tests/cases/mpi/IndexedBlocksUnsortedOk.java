// expect: clean
// The blocks of an indexed datatype are out of order, and all fit.
import mpi.*;

public class IndexedBlocksUnsortedOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Datatype corners = Datatype.createIndexed(new int[] {1, 1}, new int[] {8, 0}, MPI.INT);
        corners.commit();
        world.bcast(new int[9], 1, corners, 0);
        MPI.Finalize();
    }
}
