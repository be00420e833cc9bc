// expect: truncation size=4
// Each rank sends as many elements as its rank, into room for two.
import mpi.*;

public class TruncationFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] data = new int[size + 1];
        if (rank > 0) world.Send(data, 0, rank, MPI.INT, 0, 0);
        for (int peer = 1; rank == 0 && peer < size; peer++) {
            world.Recv(data, 0, 2, MPI.INT, peer, 0); // <- here
        }
        MPI.Finalize();
    }
}
