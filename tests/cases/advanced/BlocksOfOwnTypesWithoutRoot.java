// expect: collective-mismatch|deadlock size=2
// Rank 0 leaves the collective out.
import java.nio.IntBuffer;
import mpi.*;

public class BlocksOfOwnTypesWithoutRoot {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int[] counts = new int[size], starts = new int[size];
        Datatype[] types = new Datatype[size];
        for (int k = 0; k < size; k++) {
            counts[k] = 1;
            starts[k] = 4 * k;
            types[k] = MPI.INT;
        }
        IntBuffer given = MPI.newIntBuffer(size), taken = MPI.newIntBuffer(size);
        if (rank > 0) world.allToAllw(given, counts, starts, types, taken, counts, starts, types);
        MPI.Finalize();
    }
}
