// expect: clean
// Each rank divides by one more than its number.
import mpi.*;

public class ExceptionMended {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.getRank();
        System.out.println(60 / (rank + 1));
        MPI.COMM_WORLD.barrier();
        MPI.Finalize();
    }
}
