// expect: clean assumes=sampled-choice
// A rank that asks to be left out of `splitType` leaves the result alone.
import mpi.*;

public class NodeSplitLeavesOutOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int type = world.getRank() == 0 ? MPI.UNDEFINED : Comm.TYPE_SHARED;
        Intracomm node = world.splitType(type, 0, MPI.INFO_NULL);
        if (!node.isNull()) node.barrier();
        MPI.Finalize();
    }
}
