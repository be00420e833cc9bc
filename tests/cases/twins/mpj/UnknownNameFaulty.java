// expect: unknown-name
// The future misspells a process.
import mpi.*;

public class UnknownNameFaulty {
    //@ process Meet() = barrier();

    //@ future Meat(); // <- here
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        world.Barrier();
        MPI.Finalize();
    }
}
