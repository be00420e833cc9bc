// expect: message-race
// Either of two ranks may match the wildcard receive.
import mpi.*;

public class MessageRaceFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] data = new int[1];
        if (rank > 0) world.Send(data, 0, 1, MPI.INT, 0, 0);
        for (int peer = 1; rank == 0 && peer < size; peer++) {
            world.Recv(data, 0, 1, MPI.INT, MPI.ANY_SOURCE, 0); // <- here
        }
        MPI.Finalize();
    }
}
