// expect: clean assumes=sampled-choice,valid-arguments
// All ranks take part in splitting off the first of each node.
import mpi.*;

public class NodeLeaders {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Intracomm node = world.splitType(Comm.TYPE_SHARED, 0, MPI.INFO_NULL);
        boolean leads = node.getRank() == 0;
        world.split(leads ? 0 : MPI.UNDEFINED, 0);
        MPI.Finalize();
    }
}
