// expect: buffer-in-use size=2
// The buffer of a pending send is overwritten.
import mpi.*;

public class BufferInUseFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] data = new int[1];
        if (rank == 0) {
            Request sent = world.Isend(data, 0, 1, MPI.INT, 1, 0);
            data[0] = 1; // <- here
            sent.Wait();
        } else if (rank == 1) {
            world.Recv(data, 0, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
