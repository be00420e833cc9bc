// expect: clean
// It is overwritten after the wait.
import mpi.*;

public class BufferInUseMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] data = new int[1];
        if (rank == 0) {
            Request sent = world.Isend(data, 0, 1, MPI.INT, 1, 0);
            sent.Wait();
            data[0] = 1;
        } else if (rank == 1) {
            world.Recv(data, 0, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
