// expect: clean all-sizes
// A benchmark sends ten times as much in each round, and the largest message just fits.
import mpi.*;

public class ChunksThatGrow {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        for (int length = 1; length <= 1000; length *= 10) {
            MPI.COMM_WORLD.Allgather(new int[length], 0, length, MPI.INT, new int[1000 * size], 0, length, MPI.INT);
        }
        MPI.Finalize();
    }
}
