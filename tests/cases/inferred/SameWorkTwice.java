// expect: clean
// The master and the workers each call the same numerical method for the number of steps.
import mpi.*;

public class SameWorkTwice {
    static int steps(double length) {
        int steps = 0;
        for (double time = 0; time < length; time += 0.25) steps++;
        return steps;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        double[] value = new double[1];
        if (rank == 0) {
            for (int step = steps(3.0); step > 0; step--) world.Recv(value, 0, 1, MPI.DOUBLE, 1, 0);
        } else if (rank == 1) {
            for (int step = steps(3.0); step > 0; step--) world.Send(value, 0, 1, MPI.DOUBLE, 0, 0);
        }
        MPI.Finalize();
    }
}
