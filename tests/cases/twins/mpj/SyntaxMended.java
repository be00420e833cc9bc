// expect: clean proved
// It has one.
import mpi.*;

public class SyntaxMended {
    //@ future barrier();
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.Barrier();
        MPI.Finalize();
    }
}
