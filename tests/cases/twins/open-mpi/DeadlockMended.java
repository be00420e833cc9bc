// expect: clean
// Both use one tag.
import mpi.*;

public class DeadlockMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int[] data = new int[1];
        if (rank == 0) {
            for (int peer = 1; peer < size; peer++) world.send(data, 1, MPI.INT, peer, 7);
        } else {
            world.recv(data, 1, MPI.INT, 0, 7);
        }
        MPI.Finalize();
    }
}
