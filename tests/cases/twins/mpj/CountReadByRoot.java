// expect: collective-mismatch size=2
// Only rank 0 reads the number of rows, and the others still have 0.
import java.util.Scanner;
import mpi.*;

public class CountReadByRoot {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int n = 0;
        if (rank == 0) n = new Scanner(System.in).nextInt();
        world.Bcast(new double[n * n], 0, n * n, MPI.DOUBLE, 0); // <- here
        MPI.Finalize();
    }
}
