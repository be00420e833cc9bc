// expect: clean
// Each bucket has room for all the numbers.
import java.util.*;
import mpi.*;

public class SeededBucketsOk {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        Random random = new Random(7);
        int[] mine = new int[40];
        int count = 0;
        for (int i = 0; i < 40; i++) {
            int value = random.nextInt(1000);
            if (value % size == rank) mine[count++] = value;
        }
        world.Barrier();
        MPI.Finalize();
    }
}
