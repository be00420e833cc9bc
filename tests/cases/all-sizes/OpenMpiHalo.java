// expect: clean all-sizes
// The edges send to PROC_NULL.
import java.nio.DoubleBuffer;
import mpi.*;

public class OpenMpiHalo {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int up = rank == 0 ? MPI.PROC_NULL : rank - 1, down = rank == size - 1 ? MPI.PROC_NULL : rank + 1;
        DoubleBuffer top = MPI.newDoubleBuffer(8), bottom = MPI.newDoubleBuffer(8), row = MPI.newDoubleBuffer(8);
        Request[] requests = new Request[4];
        for (int step = 0; step < 10; step++) {
            requests[0] = world.iRecv(top, 8, MPI.DOUBLE, up, 0);
            requests[1] = world.iRecv(bottom, 8, MPI.DOUBLE, down, 0);
            requests[2] = world.iSend(row, 8, MPI.DOUBLE, up, 0);
            requests[3] = world.iSend(row, 8, MPI.DOUBLE, down, 0);
            Request.waitAll(requests);
        }
        MPI.Finalize();
    }
}
