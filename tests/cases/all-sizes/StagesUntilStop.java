// expect: clean all-sizes
// A pipeline that a stop tag ends.
import mpi.*;

public class StagesUntilStop {
    static final int DATA = 1, STOP = 2;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] item = {0};
        if (rank == 0) {
            for (int i = 0; i < 10; i++) world.Send(item, 0, 1, MPI.INT, 1, DATA);
            world.Send(item, 0, 0, MPI.INT, 1, STOP);
        } else {
            while (true) {
                Status status = world.Recv(item, 0, 1, MPI.INT, rank - 1, MPI.ANY_TAG);
                if (status.tag == STOP) {
                    if (rank + 1 < size) world.Send(item, 0, 0, MPI.INT, rank + 1, STOP);
                    break;
                }
                if (rank + 1 < size) world.Send(item, 0, 1, MPI.INT, rank + 1, DATA);
            }
        }
        MPI.Finalize();
    }
}
