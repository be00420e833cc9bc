// expect: deadlock|livelock size=2
// The receive stands after the loop that waits for it.
import mpi.*;

public class WaitsForFlagForEver {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] flag = {0};
        if (rank == 0) {
            flag[0] = 1;
            for (int w = 1; w < size; w++) world.Send(flag, 0, 1, MPI.INT, w, 0);
        } else {
            while (flag[0] == 0) {
                Thread.yield();
            }
            world.Recv(flag, 0, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
