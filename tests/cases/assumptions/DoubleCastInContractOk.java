// expect: clean proved
// The proof does not need the cast to be in range.
import mpi.*;

public class DoubleCastInContractOk {
    //@ future barrier();
    static void meet(double share) throws MPIException {
        System.out.println((int) share);
        MPI.COMM_WORLD.Barrier();
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        meet(0.5);
        MPI.Finalize();
    }
}
