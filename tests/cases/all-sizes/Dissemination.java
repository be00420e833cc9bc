// expect: clean all-sizes
// A barrier made of shifts by doubling distances.
import mpi.*;

public class Dissemination {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        byte[] out = {}, in = {};
        for (int distance = 1; distance < size; distance <<= 1) {
            world.Sendrecv(out, 0, 0, MPI.BYTE, (rank + distance) % size, 0, in, 0, 0, MPI.BYTE, (rank - distance + size) % size, 0);
        }
        MPI.Finalize();
    }
}
