// expect: collective-mismatch size=2
// Both halves give `Merge` the same flag, which MPJ Express cannot order.
import mpi.*;

public class BridgeOnMpjMergedAlike {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int side = rank % 2;
        Intracomm half = world.Split(side, rank);
        Intercomm bridge = world.Create_intercomm(half, 0, 1 - side, 7);
        int[] note = {rank};
        if (side == 0 && bridge.Rank() < bridge.Remote_size()) bridge.Send(note, 0, 1, MPI.INT, bridge.Rank(), 1);
        if (side == 1) bridge.Recv(note, 0, 1, MPI.INT, bridge.Rank(), 1);
        Intracomm all = bridge.Merge(false);
        all.Bcast(note, 0, 1, MPI.INT, 0);
        MPI.Finalize();
    }
}
