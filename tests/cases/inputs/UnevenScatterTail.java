// expect: exception size=2
// The root reads the results of items that an uneven count leaves unscattered.
import java.util.*;
import mpi.*;

public class UnevenScatterTail {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int n = Integer.parseInt(own[0]);
        int[] results = new int[n / size * size];
        for (int i = 0; i < n; i++) results[i] = i; // <- here
        world.Barrier();
        MPI.Finalize();
    }
}
