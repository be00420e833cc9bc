// expect: clean all-sizes
// An all-to-all made of shifts.
import mpi.*;

public class ShiftsByEveryDistance {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] out = new int[size], in = new int[size];
        for (int distance = 1; distance < size; distance++) {
            int to = (rank + distance) % size, from = Math.floorMod(rank - distance, size);
            world.Sendrecv(out, to, 1, MPI.INT, to, 0, in, from, 1, MPI.INT, from, 0);
        }
        MPI.Finalize();
    }
}
