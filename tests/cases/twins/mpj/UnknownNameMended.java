// expect: clean proved
// It is spelt as declared.
import mpi.*;

public class UnknownNameMended {
    //@ process Meet() = barrier();

    //@ future Meet();
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.Barrier();
        MPI.Finalize();
    }
}
