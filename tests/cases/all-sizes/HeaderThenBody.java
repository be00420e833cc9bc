// expect: clean all-sizes
// The root takes a length from anyone, and then the data from the same rank.
import mpi.*;

public class HeaderThenBody {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] length = {rank + 1};
        if (rank == 0) {
            for (int i = 1; i < size; i++) {
                int source = world.Recv(length, 0, 1, MPI.INT, MPI.ANY_SOURCE, 0).source;
                world.Recv(new int[length[0]], 0, length[0], MPI.INT, source, 1);
            }
        } else {
            world.Send(length, 0, 1, MPI.INT, 0, 0);
            world.Send(new int[length[0]], 0, length[0], MPI.INT, 0, 1);
        }
        MPI.Finalize();
    }
}
