// expect: future-mismatch
// The code frees the receive's request where the future frees the send's.
import java.nio.IntBuffer;
import mpi.*;

public class FreeRequestFaulty {
    /*@ future isend((\rank + 1) % \size, 0, request: sent) . irecv(mod(\rank - 1, \size), 0, request: got)
             . free(sent) . wait(got) . barrier(); @*/
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.getRank(), size = MPI.COMM_WORLD.getSize();
        IntBuffer out = MPI.newIntBuffer(1), in = MPI.newIntBuffer(1);
        Request sent = MPI.COMM_WORLD.iSend(out, 1, MPI.INT, (rank + 1) % size, 0);
        Request got = MPI.COMM_WORLD.iRecv(in, 1, MPI.INT, (rank + size - 1) % size, 0);
        got.free(); // <- here
        sent.waitFor();
        MPI.COMM_WORLD.barrier();
        MPI.Finalize();
    }
}
