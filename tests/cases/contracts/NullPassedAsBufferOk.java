// expect: clean proved
// Both arrays meet the precondition on the length of the buffer.
import mpi.*;

public class NullPassedAsBufferOk {
    //@ requires 4 <= values.length;
    //@ future bcast(0);
    static void share(int[] values) throws MPIException {
        MPI.COMM_WORLD.Bcast(values, 0, 4, MPI.INT, 0);
    }

    //@ future bcast(0);
    static void start(boolean isRoot) throws MPIException {
        int[] values = new int[4];
        share(isRoot ? values : values.clone());
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        start(rank == 0);
        MPI.Finalize();
    }
}
