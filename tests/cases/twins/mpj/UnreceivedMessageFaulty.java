// expect: unreceived-message size=2
// A buffered message is never received.
import java.nio.ByteBuffer;
import mpi.*;

public class UnreceivedMessageFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] data = new int[1];
        MPI.Buffer_attach(ByteBuffer.allocate(1024));
        if (rank == 0) world.Bsend(data, 0, 1, MPI.INT, 1, 0); // <- here
        MPI.Finalize();
    }
}
