// expect: deadlock|collective-mismatch size=2
// Only the even ranks merge.
import mpi.*;

public class BridgeMergedByOneSide {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        int side = rank % 2;
        Intracomm half = world.split(side, rank);
        Intercomm bridge = world.createIntercomm(half, 0, 1 - side, 7);
        int[] note = {rank};
        int me = bridge.getRank();
        if (side == 0 && me < bridge.getRemoteSize()) bridge.send(note, 1, MPI.INT, me, 1);
        if (side == 1) bridge.recv(note, 1, MPI.INT, me, 1);
        Intracomm all = side == 0 ? bridge.merge(false) : world.dup();
        all.barrier();
        all.free();
        bridge.free();
        half.free();
        MPI.Finalize();
    }
}
