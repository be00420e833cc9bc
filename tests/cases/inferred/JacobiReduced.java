// expect: deadlock|collective-mismatch|buffering-deadlock size=2 uncertain
// Only the root learns the error, yet every rank tests it.
import mpi.*;

public class JacobiReduced {
    static final int CELLS = 10000;

    static double sweep(double[] old, double[] next, int n) {
        double change = 0;
        for (int i = 1; i <= n; i++) {
            next[i] = 0.5 * (old[i - 1] + old[i + 1]);
            change = Math.max(change, Math.abs(next[i] - old[i]));
        }
        return change;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int n = CELLS / size;
        double[] old = new double[n + 2], next = new double[n + 2];
        if (rank == 0) old[0] = next[0] = 1;
        double[] mine = new double[1], worst = new double[1];
        int sweeps = 0;
        do {
            if (rank + 1 < size) world.Sendrecv(old, n, 1, MPI.DOUBLE, rank + 1, 0, old, n + 1, 1, MPI.DOUBLE, rank + 1, 0);
            if (rank > 0) world.Sendrecv(old, 1, 1, MPI.DOUBLE, rank - 1, 0, old, 0, 1, MPI.DOUBLE, rank - 1, 0);
            mine[0] = sweep(old, next, n);
            double[] swap = old;
            old = next;
            next = swap;
            world.Reduce(mine, 0, worst, 0, 1, MPI.DOUBLE, MPI.MAX, 0);
            sweeps++;
        } while (worst[0] > 1e-6 && sweeps < 100000);
        MPI.Finalize();
    }
}
