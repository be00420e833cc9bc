// expect: clean
// The number of rounds is the logarithm of the size, found by a loop.
import mpi.*;

public class Hypercube {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int dimensions = 0;
        while ((1 << dimensions) < size) dimensions++;
        long[] sum = {rank}, other = new long[1];
        for (int d = 0; d < dimensions; d++) {
            int partner = rank ^ (1 << d);
            if (partner >= size) continue;
            world.Sendrecv(sum, 0, 1, MPI.LONG, partner, d, other, 0, 1, MPI.LONG, partner, d);
            sum[0] += other[0];
        }
        MPI.Finalize();
    }
}
