// expect: clean all-sizes
// A scatter and a gather written as loops, with the remainder for the last rank.
import mpi.*;

public class ChunksByHand {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int n = 1000, chunk = n / size;
        int[] data = new int[n];
        long[] part = {0};
        if (rank == 0) {
            for (int r = 1; r < size; r++) {
                int count = r == size - 1 ? n - r * chunk : chunk;
                world.Send(data, r * chunk, count, MPI.INT, r, 0);
            }
            for (int r = 1; r < size; r++) world.Recv(part, 0, 1, MPI.LONG, r, 1);
        } else {
            int[] mine = new int[rank == size - 1 ? n - rank * chunk : chunk];
            world.Recv(mine, 0, mine.length, MPI.INT, 0, 0);
            world.Send(part, 0, 1, MPI.LONG, 0, 1);
        }
        MPI.Finalize();
    }
}
