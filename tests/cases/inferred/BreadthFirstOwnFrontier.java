// expect: deadlock|collective-mismatch size=2 uncertain
// Each rank looks at its own distances.
import java.util.*;
import mpi.*;

public class BreadthFirstOwnFrontier {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int n = 5000;
        int[] distance = new int[n], merged = new int[n];
        Arrays.fill(distance, Integer.MAX_VALUE);
        distance[0] = 0;
        Random edges = new Random(rank);
        boolean hasChanged = true;
        for (int level = 0; hasChanged; level++) {
            for (int v = rank; v < n; v += size) {
                int w = edges.nextInt(n);
                if (distance[v] == level) distance[w] = Math.min(distance[w], level + 1);
            }
            world.Allreduce(distance, 0, merged, 0, n, MPI.INT, MPI.MIN);
            hasChanged = false;
            for (int v = 0; v < n; v++) hasChanged |= distance[v] == level + 1;
            System.arraycopy(merged, 0, distance, 0, n);
        }
        MPI.Finalize();
    }
}
