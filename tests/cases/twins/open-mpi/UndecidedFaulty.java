// expect: unknown
// A program that another has spawned is not modelled.
import mpi.*;

public class UndecidedFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intercomm.getParent();
        MPI.Finalize();
    }
}
