// expect: clean assumes=valid-arguments
// The last rank takes the remainder of a vector whose length is an argument.
import mpi.*;

public class BlockRemainderOk {
    public static void main(String[] args) {
        String[] rest = MPI.Init(args);
        int me = MPI.COMM_WORLD.Rank(), p = MPI.COMM_WORLD.Size();
        int n = Integer.parseInt(rest[0]);
        int share = n / p;
        double[] part = new double[1], total = new double[1];
        if (me == 0) {
            double[] v = new double[n];
            for (int r = 1; r < p; r++) {
                int len = r == p - 1 ? n - r * share : share;
                MPI.COMM_WORLD.Send(v, r * share, len, MPI.DOUBLE, r, 0);
            }
            for (int i = 0; i < share; i++) part[0] += v[i];
        } else {
            int len = me == p - 1 ? n - me * share : share;
            double[] v = new double[len];
            MPI.COMM_WORLD.Recv(v, 0, len, MPI.DOUBLE, 0, 0);
            for (double x : v) part[0] += x;
        }
        MPI.COMM_WORLD.Reduce(part, 0, total, 0, 1, MPI.DOUBLE, MPI.SUM, 0);
        MPI.Finalize();
    }
}
