// expect: clean
// In-place collectives carry the values that steer.
import mpi.*;

public class InPlace {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.getRank();
        int size = world.getSize();
        int[] counts = new int[size], most = {rank};
        counts[rank] = rank + 1;
        world.allGather(counts, 1, MPI.INT);
        world.allReduce(most, 1, MPI.INT, MPI.MAX);
        for (int i = 0; i < counts[most[0]]; i++) world.barrier();
        MPI.Finalize();
    }
}
