// expect: clean proved assumes=in-range
// The future says `to_int`, which is what Java computes only if the number fits in an int.
import mpi.*;

public class DoubleCastInContract {
    //@ future (to_int(share) > 2147483647) -> skip <> barrier();
    static void meet(double share) throws MPIException {
        long whole = (int) share;
        if (whole <= Integer.MAX_VALUE) MPI.COMM_WORLD.Barrier();
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        meet(0.5);
        MPI.Finalize();
    }
}
