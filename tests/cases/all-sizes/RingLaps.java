// expect: clean all-sizes
// A token goes round several times, and is taken from a wildcard.
import mpi.*;

public class RingLaps {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int next = rank == size - 1 ? 0 : rank + 1;
        int[] token = {0};
        for (int lap = 0; lap < 3; lap++) {
            if (rank == 0) world.Send(token, 0, 1, MPI.INT, next, 7);
            world.Recv(token, 0, 1, MPI.INT, MPI.ANY_SOURCE, 7);
            token[0]++;
            if (rank != 0) world.Send(token, 0, 1, MPI.INT, next, 7);
        }
        MPI.Finalize();
    }
}
