// expect: clean
// All ranks read the same arguments, and leave together.
import mpi.*;

public class UsageError {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        if (own.length < 1) {
            if (rank == 0) System.err.println("usage: intervals");
            MPI.Finalize();
            return;
        }
        int intervals = Integer.parseInt(own[0]);
        double[] part = new double[1], pi = new double[1];
        for (int i = rank; i < intervals; i += MPI.COMM_WORLD.Size()) part[0] += 4 / (1 + Math.pow((i + 0.5) / intervals, 2));
        MPI.COMM_WORLD.Reduce(part, 0, pi, 0, 1, MPI.DOUBLE, MPI.SUM, 0);
        MPI.Finalize();
    }
}
