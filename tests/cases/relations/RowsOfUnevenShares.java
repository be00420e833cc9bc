// expect: deadlock sizes=2..3
// One rank waits for a row that is never dealt.
import mpi.*;

public class RowsOfUnevenShares {
    public static void main(String[] args) throws Exception {
        String[] rest = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), p = world.Size();
        int n = Integer.parseInt(rest[0]);
        int[] row = new int[4];
        if (me == 0) {
            for (int i = 0; i < n; i++) if (i % p != 0) world.Send(row, 0, 4, MPI.INT, i % p, 0);
        } else {
            int mine = n / p + (me <= n % p ? 1 : 0);
            for (int i = 0; i < mine; i++) world.Recv(row, 0, 4, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
