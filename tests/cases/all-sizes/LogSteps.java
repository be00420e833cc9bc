// expect: clean all-sizes
// A tree reduction whose number of steps is a logarithm.
import mpi.*;

public class LogSteps {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int steps = (int) Math.ceil(Math.log(size) / Math.log(2));
        int[] sum = {rank};
        for (int step = 0; step < steps; step++) {
            int distance = (int) Math.pow(2, step);
            if (rank % (2 * distance) == distance) world.Send(sum, 0, 1, MPI.INT, rank - distance, step);
            else if (rank % (2 * distance) == 0 && rank + distance < size) world.Recv(sum, 0, 1, MPI.INT, rank + distance, step);
        }
        MPI.Finalize();
    }
}
