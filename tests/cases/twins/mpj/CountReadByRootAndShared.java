// expect: clean
// Rank 0 reads the number of rows, and tells the others.
import java.util.Scanner;
import mpi.*;

public class CountReadByRootAndShared {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int n = 0;
        if (rank == 0) n = new Scanner(System.in).nextInt();
        int[] shared = {n};
        world.Bcast(shared, 0, 1, MPI.INT, 0);
        n = shared[0];
        world.Bcast(new double[n * n], 0, n * n, MPI.DOUBLE, 0);
        MPI.Finalize();
    }
}
