// expect: deadlock|buffering-deadlock size=2
// The root is content sooner than the workers.
import mpi.*;

public class SmallJacobiTwoTolerances {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        double[] x = new double[4], next = new double[4], error = {1};
        while (error[0] > (rank == 0 ? 1e-2 : 1e-4)) {
            for (int i = 0; i < 4; i++) next[i] = (1 + x[(i + 1) % 4]) / 3;
            if (rank == 0) {
                error[0] = 0;
                for (int i = 0; i < 4; i++) error[0] += Math.abs(next[i] - x[i]);
                for (int w = 1; w < size; w++) world.Send(error, 0, 1, MPI.DOUBLE, w, 0);
            } else {
                world.Recv(error, 0, 1, MPI.DOUBLE, 0, 0);
            }
            x = next.clone();
        }
        MPI.Finalize();
    }
}
