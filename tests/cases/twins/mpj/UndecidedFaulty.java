// expect: unknown
// An intercommunicator is not modelled.
import mpi.*;

public class UndecidedFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Intracomm shaped = world.Create_intercomm(MPI.COMM_SELF, 0, world.Rank() ^ 1, 0).Merge(false);
        shaped.Barrier();
        MPI.Finalize();
    }
}
