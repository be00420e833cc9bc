// expect: clean all-sizes
// The upper half of the active ranks sends to the lower half.
import mpi.*;

public class HalvingReduction {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] sum = {rank}, other = {0};
        for (int active = size; active > 1; active = (active + 1) / 2) {
            int half = (active + 1) / 2;
            if (rank >= half && rank < active) world.Send(sum, 0, 1, MPI.INT, rank - half, 0);
            else if (rank + half < active) world.Recv(other, 0, 1, MPI.INT, rank + half, 0);
        }
        MPI.Finalize();
    }
}
