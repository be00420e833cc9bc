// expect: clean
// The loop stops at the last row.
import java.util.*;
import mpi.*;

public class TypedRowsInMillionsOk {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] height = new int[1];
        if (rank == 0) height[0] = new Scanner(System.in).nextInt();
        world.Bcast(height, 0, 1, MPI.INT, 0);
        double[][] table = new double[height[0]][100_000];
        for (int row = 0; row < height[0]; row++) {
            for (int column = rank; column < 100_000; column += size) table[row][column] = column;
        }
        MPI.Finalize();
    }
}
