// expect: clean
// Each round of a tree merges into a longer array.
import mpi.*;

public class GrowingArray {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] mine = new int[4];
        for (int step = 1; step < size; step *= 2) {
            if (rank % (2 * step) != 0) {
                world.Send(new int[] {mine.length}, 0, 1, MPI.INT, rank - step, 0);
                world.Send(mine, 0, mine.length, MPI.INT, rank - step, 1);
                break;
            }
            if (rank + step >= size) continue;
            int[] length = new int[1];
            world.Recv(length, 0, 1, MPI.INT, rank + step, 0);
            int[] merged = new int[mine.length + length[0]];
            System.arraycopy(mine, 0, merged, 0, mine.length);
            world.Recv(merged, mine.length, length[0], MPI.INT, rank + step, 1);
            mine = merged;
        }
        MPI.Finalize();
    }
}
