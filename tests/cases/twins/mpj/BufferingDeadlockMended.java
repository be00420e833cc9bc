// expect: clean
// One end receives first.
import mpi.*;

public class BufferingDeadlockMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] out = new int[1];
        int[] in = new int[1];
        if (rank == 0) {
            world.Send(out, 0, 1, MPI.INT, size - 1, 0);
            world.Recv(in, 0, 1, MPI.INT, size - 1, 0);
        } else if (rank == size - 1) {
            world.Recv(in, 0, 1, MPI.INT, 0, 0);
            world.Send(out, 0, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
