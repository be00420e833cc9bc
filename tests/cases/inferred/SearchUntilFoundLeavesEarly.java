// expect: deadlock|collective-mismatch size=2 uncertain
// The finder leaves without telling the others.
import java.util.*;
import mpi.*;

public class SearchUntilFoundLeavesEarly {
    static boolean search(Random random) {
        for (int attempt = 0; attempt < 1000000; attempt++) {
            if (random.nextInt() == 42) return true;
        }
        return false;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        Random random = new Random(rank);
        boolean[] found = new boolean[1], anywhere = new boolean[1];
        while (!anywhere[0]) {
            found[0] = search(random);
            if (found[0]) break;
            world.Allreduce(found, 0, anywhere, 0, 1, MPI.BOOLEAN, MPI.LOR);
        }
        MPI.Finalize();
    }
}
