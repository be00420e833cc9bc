// expect: clean all-sizes
// The master tells each worker, each round, whether to go on.
import mpi.*;

public class MasterSaysGoOn {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] more = {1};
        double[] value = {0};
        if (rank == 0) {
            while (more[0] == 1) {
                double total = 0;
                for (int w = 1; w < size; w++) {
                    world.Recv(value, 0, 1, MPI.DOUBLE, w, 0);
                    total += value[0];
                }
                more[0] = total > 0.1 ? 1 : 0;
                for (int w = 1; w < size; w++) world.Send(more, 0, 1, MPI.INT, w, 1);
            }
        } else {
            while (more[0] == 1) {
                value[0] = Math.random();
                world.Send(value, 0, 1, MPI.DOUBLE, 0, 0);
                world.Recv(more, 0, 1, MPI.INT, 0, 1);
            }
        }
        MPI.Finalize();
    }
}
