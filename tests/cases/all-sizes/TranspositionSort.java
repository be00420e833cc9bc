// expect: clean all-sizes
// Odd-even transposition sort.
import mpi.*;

public class TranspositionSort {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] mine = {size - rank}, theirs = {0};
        for (int phase = 0; phase < size; phase++) {
            int partner;
            if (phase % 2 == 0) partner = rank % 2 == 0 ? rank + 1 : rank - 1;
            else partner = rank % 2 == 0 ? rank - 1 : rank + 1;
            if (partner < 0 || partner >= size) continue;
            world.Sendrecv(mine, 0, 1, MPI.INT, partner, phase, theirs, 0, 1, MPI.INT, partner, phase);
            mine[0] = rank < partner ? Math.min(mine[0], theirs[0]) : Math.max(mine[0], theirs[0]);
        }
        MPI.Finalize();
    }
}
