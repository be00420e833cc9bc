// expect: clean all-sizes
// The root and the workers each have a time loop of their own.
import mpi.*;

public class StepsAtTheRoot {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int steps = Integer.parseInt(args[3]);
        double[] state = new double[4];
        if (rank == 0) {
            for (int step = 0; step < steps; step++) {
                for (int w = 1; w < size; w++) world.Send(state, 0, 4, MPI.DOUBLE, w, 0);
                for (int w = 1; w < size; w++) world.Recv(state, 0, 4, MPI.DOUBLE, MPI.ANY_SOURCE, 0);
            }
        } else {
            for (int step = 0; step < steps; step++) {
                world.Recv(state, 0, 4, MPI.DOUBLE, 0, 0);
                world.Send(state, 0, 4, MPI.DOUBLE, 0, 0);
            }
        }
        MPI.Finalize();
    }
}
