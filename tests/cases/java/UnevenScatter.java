// expect: clean
// Counts and displacements are computed for the v-forms.
import mpi.*;

public class UnevenScatter {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int n = 10;
        int[] counts = new int[size], starts = new int[size];
        for (int r = 0; r < size; r++) {
            counts[r] = n / size + (r < n % size ? 1 : 0);
            starts[r] = r == 0 ? 0 : starts[r - 1] + counts[r - 1];
        }
        double[] all = new double[n], mine = new double[counts[rank]];
        world.Scatterv(all, 0, counts, starts, MPI.DOUBLE, mine, 0, mine.length, MPI.DOUBLE, 0);
        world.Gatherv(mine, 0, mine.length, MPI.DOUBLE, all, 0, counts, starts, MPI.DOUBLE, 0);
        MPI.Finalize();
    }
}
