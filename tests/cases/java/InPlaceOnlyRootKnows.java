// expect: deadlock|collective-mismatch size=3
// Only the root has the maximum.
import mpi.*;

public class InPlaceOnlyRootKnows {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.getRank();
        int size = world.getSize();
        int[] counts = new int[size], most = {rank};
        counts[rank] = rank + 1;
        world.allGather(counts, 1, MPI.INT);
        world.reduce(most, 1, MPI.INT, MPI.MAX, 0);
        for (int i = 0; i < counts[most[0]]; i++) world.barrier();
        MPI.Finalize();
    }
}
