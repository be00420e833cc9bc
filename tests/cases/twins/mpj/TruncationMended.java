// expect: clean
// There is room for the longest message.
import mpi.*;

public class TruncationMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] data = new int[size + 1];
        if (rank > 0) world.Send(data, 0, rank, MPI.INT, 0, 0);
        for (int peer = 1; rank == 0 && peer < size; peer++) {
            world.Recv(data, 0, size, MPI.INT, peer, 0);
        }
        MPI.Finalize();
    }
}
