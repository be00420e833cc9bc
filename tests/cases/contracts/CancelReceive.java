// expect: clean proved
// A receive that nobody answers is cancelled, and then waited for.
import mpi.*;

public class CancelReceive {
    /*@ future irecv(mod(\rank - 1, \size), 0, request: data) . irecv(mod(\rank - 1, \size), 1, request: alarm)
             . send((\rank + 1) % \size, 0) . cancel(alarm) . wait(alarm) . wait(data); @*/
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.getRank(), size = MPI.COMM_WORLD.getSize(), left = (rank + size - 1) % size;
        Request data = MPI.COMM_WORLD.iRecv(MPI.newIntBuffer(1), 1, MPI.INT, left, 0);
        Request alarm = MPI.COMM_WORLD.iRecv(MPI.newIntBuffer(1), 1, MPI.INT, left, 1);
        MPI.COMM_WORLD.send(new int[] {rank}, 1, MPI.INT, (rank + 1) % size, 0);
        alarm.cancel();
        alarm.waitFor();
        data.waitFor();
        MPI.Finalize();
    }
}
