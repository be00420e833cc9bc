// expect: truncation size=4
// Each rank sends as many elements as its rank, into room for two.
import mpi.*;

public class TruncationFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int[] data = new int[size + 1];
        if (rank > 0) world.send(data, rank, MPI.INT, 0, 0);
        for (int peer = 1; rank == 0 && peer < size; peer++) {
            world.recv(data, 2, MPI.INT, peer, 0); // <- here
        }
        MPI.Finalize();
    }
}
