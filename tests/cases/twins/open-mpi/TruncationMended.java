// expect: clean
// There is room for the longest message.
import mpi.*;

public class TruncationMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int[] data = new int[size + 1];
        if (rank > 0) world.send(data, rank, MPI.INT, 0, 0);
        for (int peer = 1; rank == 0 && peer < size; peer++) {
            world.recv(data, size, MPI.INT, peer, 0);
        }
        MPI.Finalize();
    }
}
