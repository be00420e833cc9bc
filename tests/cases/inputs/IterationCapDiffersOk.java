// expect: clean assumes=bounded-search
// A solver that does not converge stops at the same cap on every rank.
import mpi.*;
import java.util.*;

public class IterationCapDiffersOk {
    public static void main(String[] args) throws Exception {
        String[] rest = MPI.Init(args);
        Intracomm w = MPI.COMM_WORLD;
        int me = w.Rank(), p = w.Size();
        Random rnd = new Random(me);
        double[] err = new double[1], worst = { 1 };
        if (me == 0) {
            for (int it = 0; it < 500 && worst[0] > 1e-9; it++) {
                err[0] = rnd.nextDouble();
                w.Allreduce(err, 0, worst, 0, 1, MPI.DOUBLE, MPI.MAX);
            }
        } else {
            for (int it = 0; it < 500 && worst[0] > 1e-9; it++) {
                err[0] = rnd.nextDouble();
                w.Allreduce(err, 0, worst, 0, 1, MPI.DOUBLE, MPI.MAX);
            }
        }
        MPI.Finalize();
    }
}
