// expect: precondition|invalid-argument
// `null` does not meet a precondition on the length of a buffer.
import mpi.*;

public class NullPassedAsBuffer {
    //@ requires 4 <= values.length;
    //@ future bcast(0);
    static void share(int[] values) throws MPIException {
        MPI.COMM_WORLD.Bcast(values, 0, 4, MPI.INT, 0);
    }

    //@ future bcast(0);
    static void start(boolean isRoot) throws MPIException {
        int[] values = new int[4];
        share(isRoot ? values : null);
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        start(rank == 0);
        MPI.Finalize();
    }
}
