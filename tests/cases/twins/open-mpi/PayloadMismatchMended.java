// expect: clean proved
// It claims the one sent.
import mpi.*;

public class PayloadMismatchMended {
    //@ future (\rank == 0) -> send(1, 0, \size) <> ((\rank == 1) -> recv(0, 0, \size) <> skip);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int[] data = {size};
        if (rank == 0) world.send(data, 1, MPI.INT, 1, 0);
        if (rank == 1) world.recv(data, 1, MPI.INT, 0, 0);
        MPI.Finalize();
    }
}
