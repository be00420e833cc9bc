// expect: clean assumes=valid-arguments
// The root makes room for all the primes that a worker may find.
import mpi.*;
import java.util.*;

public class PrimesCountedLocallyOk {
    public static void main(String[] args) throws Exception {
        String[] rest = MPI.Init(args);
        Intracomm w = MPI.COMM_WORLD;
        int me = w.Rank(), p = w.Size();
        int[] found = new int[2000];
        int count = 0;
        for (int v = 2 + 2000 * me; v < 2 + 2000 * (me + 1); v++) {
            boolean prime = true;
            for (int d = 2; d * d <= v; d++) if (v % d == 0) prime = false;
            if (prime) found[count++] = v;
        }
        if (me != 0) w.Send(found, 0, count, MPI.INT, 0, 0);
        else for (int r = 1; r < p; r++) w.Recv(found, 0, 2000, MPI.INT, r, 0);
        MPI.Finalize();
    }
}
