// expect: deadlock|collective-mismatch size=2
// The root's decision stays with the root.
import mpi.*;

public class KMeansKeepsQuiet {
    static boolean hasMoved(double[] centres, double[] sums) {
        boolean moved = false;
        for (int k = 0; k < centres.length; k++) {
            if (Math.abs(centres[k] - sums[k]) > 1e-9) moved = true;
            centres[k] = sums[k];
        }
        return moved;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        double[] points = new double[30000 / size], centres = new double[8], partial = new double[8], sums = new double[8];
        for (int i = 0; i < points.length; i++) points[i] = Math.random();
        int[] again = {1};
        while (again[0] == 1) {
            world.Bcast(centres, 0, 8, MPI.DOUBLE, 0);
            for (double point : points) partial[(int) (point * 8)] += point;
            world.Reduce(partial, 0, sums, 0, 8, MPI.DOUBLE, MPI.SUM, 0);
            if (rank == 0) again[0] = hasMoved(centres, sums) ? 1 : 0;
        }
        MPI.Finalize();
    }
}
