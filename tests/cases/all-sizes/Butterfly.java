// expect: clean all-sizes
// Recursive doubling, for sizes that are powers of two.
import mpi.*;

public class Butterfly {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        if (Integer.bitCount(size) != 1) throw new IllegalArgumentException("needs a power of two");
        int[] sum = {rank}, other = {0};
        for (int bit = 0; (1 << bit) < size; bit++) {
            int partner = rank ^ (1 << bit);
            world.Sendrecv(sum, 0, 1, MPI.INT, partner, bit, other, 0, 1, MPI.INT, partner, bit);
            sum[0] += other[0];
        }
        MPI.Finalize();
    }
}
