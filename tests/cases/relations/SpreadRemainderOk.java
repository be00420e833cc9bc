// expect: clean
// The first ranks get one element more, and both ends count alike.
import mpi.*;

public class SpreadRemainderOk {
    public static void main(String[] args) throws Exception {
        String[] rest = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), p = world.Size();
        int n = Integer.parseInt(rest[0]), share = n / p, spare = n % p;
        if (me == 0) {
            double[] all = new double[n];
            for (int r = 1; r < p; r++)
                world.Send(all, r * share + Math.min(r, spare), share + (r < spare ? 1 : 0), MPI.DOUBLE, r, 0);
        } else {
            int mine = share + (me < spare ? 1 : 0);
            world.Recv(new double[mine], 0, mine, MPI.DOUBLE, 0, 0);
        }
        MPI.Finalize();
    }
}
