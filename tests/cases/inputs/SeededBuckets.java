// expect: exception size=2
// The buckets have room for an even share, which the numbers of this seed exceed.
import java.util.*;
import mpi.*;

public class SeededBuckets {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        Random random = new Random(7);
        int[] mine = new int[40 / size];
        int count = 0;
        for (int i = 0; i < 40; i++) {
            int value = random.nextInt(1000);
            if (value % size == rank) mine[count++] = value; // <- here
        }
        world.Barrier();
        MPI.Finalize();
    }
}
