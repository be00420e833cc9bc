// expect: clean
// On Open MPI a persistent request is null only once it has been freed.
import java.nio.*;
import mpi.*;

public class PersistentNullAfterFree {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        Prequest mark = world.recvInit(MPI.newIntBuffer(1), 1, MPI.INT, (rank + size - 1) % size, 0);
        mark.start();
        world.send(new int[] {rank}, 1, MPI.INT, (rank + 1) % size, 0);
        mark.waitFor();
        if (mark.isNull() && rank == 0) world.barrier();
        mark.free();
        if (!mark.isNull() && rank == 0) world.barrier();
        MPI.Finalize();
    }
}
