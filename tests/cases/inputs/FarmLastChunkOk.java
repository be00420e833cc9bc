// expect: clean assumes=valid-arguments
// A farm clips its last chunk to the end of the array.
import mpi.*;
import java.util.*;

public class FarmLastChunkOk {
    public static void main(String[] args) throws Exception {
        String[] rest = MPI.Init(args);
        Intracomm w = MPI.COMM_WORLD;
        int me = w.Rank(), p = w.Size();
        int n = 50, chunk = 8;
        int[] data = new int[n], buf = new int[chunk], ask = new int[1];
        if (me == 0) {
            int at = 0, active = p - 1;
            while (active > 0) {
                int who = w.Recv(ask, 0, 1, MPI.INT, MPI.ANY_SOURCE, 0).source;
                if (at < n) { w.Send(data, at, Math.min(chunk, n - at), MPI.INT, who, 1); at += chunk; }
                else { w.Send(data, 0, 0, MPI.INT, who, 2); active--; }
            }
        } else {
            do w.Send(ask, 0, 1, MPI.INT, 0, 0);
            while (w.Recv(buf, 0, chunk, MPI.INT, 0, MPI.ANY_TAG).tag == 1);
        }
        MPI.Finalize();
    }
}
