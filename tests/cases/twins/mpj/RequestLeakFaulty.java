// expect: request-leak size=2
// Only the last of the sends is waited for.
import mpi.*;

public class RequestLeakFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] data = new int[1];
        if (rank == 0) {
            Request[] sends = new Request[2];
            for (int tag = 0; tag < 2; tag++) sends[tag] = world.Isend(data, 0, 1, MPI.INT, 1, tag); // <- here
            sends[1].Wait();
        } else if (rank == 1) {
            for (int tag = 0; tag < 2; tag++) world.Recv(data, 0, 1, MPI.INT, 0, tag);
        }
        MPI.Finalize();
    }
}
