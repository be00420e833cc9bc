// expect: invalid-argument
// A rank that asks to be left out of `splitType` uses the result.
import mpi.*;

public class NodeSplitLeavesOut {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int type = world.getRank() == 0 ? MPI.UNDEFINED : Comm.TYPE_SHARED;
        Intracomm node = world.splitType(type, 0, MPI.INFO_NULL);
        node.barrier(); // <- here
        MPI.Finalize();
    }
}
