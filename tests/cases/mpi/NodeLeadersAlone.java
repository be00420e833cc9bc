// expect: collective-mismatch|deadlock
// Only the first rank of each node calls `split`.
import mpi.*;

public class NodeLeadersAlone {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Intracomm node = world.splitType(Comm.TYPE_SHARED, 0, MPI.INFO_NULL);
        boolean leads = node.getRank() == 0;
        if (leads) world.split(leads ? 0 : MPI.UNDEFINED, 0);
        MPI.Finalize();
    }
}
