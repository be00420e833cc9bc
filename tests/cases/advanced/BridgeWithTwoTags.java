// expect: deadlock size=2
// Each leader gives its own side as the tag, so the two never meet.
import mpi.*;

public class BridgeWithTwoTags {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        int side = rank % 2;
        Intracomm half = world.split(side, rank);
        Intercomm bridge = world.createIntercomm(half, 0, 1 - side, side);
        int[] note = {rank};
        int me = bridge.getRank();
        if (side == 0 && me < bridge.getRemoteSize()) bridge.send(note, 1, MPI.INT, me, 1);
        if (side == 1) bridge.recv(note, 1, MPI.INT, me, 1);
        Intracomm all = bridge.merge(side == 1);
        all.barrier();
        all.free();
        bridge.free();
        half.free();
        MPI.Finalize();
    }
}
