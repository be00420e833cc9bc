// expect: clean
// A binomial reduction, in which a rank leaves once it has sent.
import mpi.*;

public class TreeSum {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] sum = {rank}, part = new int[1];
        for (int step = 1; step < size; step *= 2) {
            if (rank % (2 * step) != 0) {
                world.Send(sum, 0, 1, MPI.INT, rank - step, 0);
                break;
            }
            if (rank + step < size) {
                world.Recv(part, 0, 1, MPI.INT, rank + step, 0);
                sum[0] += part[0];
            }
        }
        MPI.Finalize();
    }
}
