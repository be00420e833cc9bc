// expect: clean
// An array with room for far more requests than are made.
import mpi.*;

public class RoomForManyRequests {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        Request[] pending = new Request[2000];
        for (int peer = 0; peer < size; peer++) pending[peer] = world.Isend(new int[1], 0, 1, MPI.INT, peer, 0);
        for (int peer = 0; peer < size; peer++) world.Recv(new int[1], 0, 1, MPI.INT, peer, 0);
        for (int peer = 0; peer < size; peer++) pending[peer].Wait();
        MPI.Finalize();
    }
}
