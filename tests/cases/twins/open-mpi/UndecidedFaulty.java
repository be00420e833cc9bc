// expect: unknown
// An intercommunicator is not modelled.
import mpi.*;

public class UndecidedFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Intracomm shaped = world.createIntercomm(MPI.COMM_SELF, 0, world.getRank() ^ 1, 0).merge(false);
        shaped.barrier();
        MPI.Finalize();
    }
}
