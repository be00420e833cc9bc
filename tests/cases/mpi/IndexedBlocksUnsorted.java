// expect: invalid-argument
// The first block of an indexed datatype lies beyond the array.
import mpi.*;

public class IndexedBlocksUnsorted {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Datatype corners = Datatype.createIndexed(new int[] {1, 1}, new int[] {9, 0}, MPI.INT);
        corners.commit();
        world.bcast(new int[9], 1, corners, 0); // <- here
        MPI.Finalize();
    }
}
