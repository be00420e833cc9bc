// expect: clean
// It is received.
import mpi.*;

public class UnreceivedMessageMended {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        int[] data = new int[1];
        MPI.attachBuffer(new byte[1024]);
        if (rank == 0) world.bSend(data, 1, MPI.INT, 1, 0);
        if (rank == 1) world.recv(data, 1, MPI.INT, 0, 0);
        MPI.Finalize();
    }
}
