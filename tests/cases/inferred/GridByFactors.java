// expect: clean
// The sides of a grid are found by a search for a factor.
import mpi.*;

public class GridByFactors {
    static int gcd(int a, int b) {
        return b == 0 ? a : gcd(b, a % b);
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int rows = (int) Math.sqrt(size);
        while (gcd(size, rows) != rows) rows--;
        int columns = size / rows, row = rank / columns, column = rank % columns;
        int[] block = new int[16];
        int right = row * columns + (column + 1) % columns, left = row * columns + (column + columns - 1) % columns;
        world.Sendrecv_replace(block, 0, 16, MPI.INT, right, 0, left, 0);
        MPI.Finalize();
    }
}
