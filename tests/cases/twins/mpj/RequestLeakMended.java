// expect: clean
// Each is waited for.
import mpi.*;

public class RequestLeakMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] data = new int[1];
        if (rank == 0) {
            Request[] sends = new Request[2];
            for (int tag = 0; tag < 2; tag++) sends[tag] = world.Isend(data, 0, 1, MPI.INT, 1, tag);
            Request.Waitall(sends);
        } else if (rank == 1) {
            for (int tag = 0; tag < 2; tag++) world.Recv(data, 0, 1, MPI.INT, 0, tag);
        }
        MPI.Finalize();
    }
}
