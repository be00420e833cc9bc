// expect: clean assumes=valid-arguments
// Every rank gives each an `int` by `allToAllw`, whose displacements count bytes.
import java.nio.IntBuffer;
import mpi.*;

public class BlocksOfOwnTypes {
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
        world.allToAllw(given, counts, starts, types, taken, counts, starts, types);
        MPI.Finalize();
    }
}
