// expect: clean
// A barrier stands between the two.
import mpi.*;

public class ReadySendMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] data = new int[1];
        if (rank == 0) {
            Request posted = world.Irecv(data, 0, 1, MPI.INT, 1, 0);
            world.Barrier();
            posted.Wait();
        } else {
            world.Barrier();
            if (rank == 1) world.Rsend(data, 0, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
