// expect: clean
// The last rank does not send.
import mpi.*;

public class InvalidRankMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] data = new int[1];
        if (rank > 0) world.Recv(data, 0, 1, MPI.INT, rank - 1, 0);
        if (rank < size - 1) world.Send(data, 0, 1, MPI.INT, rank + 1, 0);
        MPI.Finalize();
    }
}
