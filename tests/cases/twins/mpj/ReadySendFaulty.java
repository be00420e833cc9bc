// expect: ready-send size=2
// Nothing makes the ready send wait for the receive to be posted.
import mpi.*;

public class ReadySendFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] data = new int[1];
        if (rank == 0) {
            Request posted = world.Irecv(data, 0, 1, MPI.INT, 1, 0);
            posted.Wait();
        } else {
            if (rank == 1) world.Rsend(data, 0, 1, MPI.INT, 0, 0); // <- here
        }
        MPI.Finalize();
    }
}
