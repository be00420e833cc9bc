// expect: clean
// Each rank divides by one more than its number.
import mpi.*;

public class ExceptionMended {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        System.out.println(60 / (rank + 1));
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
