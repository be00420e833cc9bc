// expect: deadlock|collective-mismatch size=2 uncertain
// Only the root leaves.
import mpi.*;

public class UsageErrorAtRoot {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        if (rank == 0 && own.length < 1) {
            System.err.println("usage: intervals");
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
