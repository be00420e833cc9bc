// expect: clean all-sizes
// Requests that stay null at the edges.
import mpi.*;

public class HaloNullRequests {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] left = {0}, right = {0}, mine = {rank};
        for (int step = 0; step < 5; step++) {
            Request fromLeft = null, fromRight = null;
            if (rank != 0) fromLeft = world.Irecv(left, 0, 1, MPI.INT, rank - 1, step);
            if (rank != size - 1) fromRight = world.Irecv(right, 0, 1, MPI.INT, rank + 1, step);
            if (rank != 0) world.Send(mine, 0, 1, MPI.INT, rank - 1, step);
            if (rank != size - 1) world.Send(mine, 0, 1, MPI.INT, rank + 1, step);
            if (fromLeft != null) fromLeft.Wait();
            if (fromRight != null) fromRight.Wait();
            mine[0] = left[0] + right[0];
        }
        MPI.Finalize();
    }
}
