// expect: assertion
// A sum of bytes wraps round, so two hundreds make -56.
import mpi.*;

public class ByteSumWraps {
    //@ future allreduce(SUM, 100, ?total) . assert(total == 100 * \size);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        MPI.COMM_WORLD.Allreduce(new byte[] {100}, 0, new byte[1], 0, 1, MPI.BYTE, MPI.SUM);
        MPI.Finalize();
    }
}
