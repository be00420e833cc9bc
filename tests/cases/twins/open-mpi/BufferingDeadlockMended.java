// expect: clean
// One end receives first.
import mpi.*;

public class BufferingDeadlockMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int[] out = new int[1];
        int[] in = new int[1];
        if (rank == 0) {
            world.send(out, 1, MPI.INT, size - 1, 0);
            world.recv(in, 1, MPI.INT, size - 1, 0);
        } else if (rank == size - 1) {
            world.recv(in, 1, MPI.INT, 0, 0);
            world.send(out, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
