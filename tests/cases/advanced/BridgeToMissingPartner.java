// expect: invalid-rank size=3
// With an odd number of ranks, the last even rank has no partner in the other group.
import mpi.*;

public class BridgeToMissingPartner {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        int side = rank % 2;
        Intracomm half = world.split(side, rank);
        Intercomm bridge = world.createIntercomm(half, 0, 1 - side, 7);
        int[] note = {rank};
        int me = bridge.getRank();
        if (side == 0) bridge.send(note, 1, MPI.INT, me, 1);
        if (side == 1) bridge.recv(note, 1, MPI.INT, me, 1);
        Intracomm all = bridge.merge(side == 1);
        all.barrier();
        all.free();
        bridge.free();
        half.free();
        MPI.Finalize();
    }
}
