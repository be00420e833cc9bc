// expect: clean
// The dimension comes from a logarithm.
import mpi.*;

public class Hypercube {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if (Integer.bitCount(size) != 1) throw new IllegalArgumentException("needs a power of two");
        int dimensions = (int) Math.ceil(Math.log(size) / Math.log(2));
        for (int d = 0; d < dimensions; d++) {
            int partner = rank ^ (int) Math.pow(2, d);
            world.Sendrecv_replace(new int[1], 0, 1, MPI.INT, partner, d, partner, d);
        }
        MPI.Finalize();
    }
}
