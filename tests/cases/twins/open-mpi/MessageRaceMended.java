// expect: clean
// Each receive names its source.
import mpi.*;

public class MessageRaceMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int[] data = new int[1];
        if (rank > 0) world.send(data, 1, MPI.INT, 0, 0);
        for (int peer = 1; rank == 0 && peer < size; peer++) {
            world.recv(data, 1, MPI.INT, peer, 0);
        }
        MPI.Finalize();
    }
}
