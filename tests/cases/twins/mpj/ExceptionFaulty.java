// expect: exception size=2
// Rank 0 divides by its own number.
import mpi.*;

public class ExceptionFaulty {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        System.out.println(60 / rank); // <- here
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
