// expect: clean
// The last rank does not send.
import mpi.*;

public class InvalidRankMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int[] data = new int[1];
        if (rank > 0) world.recv(data, 1, MPI.INT, rank - 1, 0);
        if (rank < size - 1) world.send(data, 1, MPI.INT, rank + 1, 0);
        MPI.Finalize();
    }
}
