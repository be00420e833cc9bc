// expect: syntax
// A clause lacks its semicolon.
import mpi.*;

public class SyntaxFaulty {
    //@ future barrier()
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.barrier();
        MPI.Finalize();
    }
}
