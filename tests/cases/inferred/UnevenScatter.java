// expect: clean
// Counts and displacements are filled in by a loop.
import java.util.*;
import mpi.*;

public class UnevenScatter {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int n = 103;
        int[] counts = new int[size], displacements = new int[size];
        int position = 0;
        for (int r = 0; r < size; r++) {
            counts[r] = n / size + (r < n % size ? 1 : 0);
            displacements[r] = position;
            position += counts[r];
        }
        int[] all = new int[n], mine = new int[counts[rank]];
        if (rank == 0) Arrays.setAll(all, i -> i * i);
        world.Scatterv(all, 0, counts, displacements, MPI.INT, mine, 0, mine.length, MPI.INT, 0);
        for (int i = 0; i < mine.length; i++) mine[i]++;
        world.Gatherv(mine, 0, mine.length, MPI.INT, all, 0, counts, displacements, MPI.INT, 0);
        MPI.Finalize();
    }
}
