// expect: deadlock|collective-mismatch size=2
// The block for the left neighbour comes first, so the promises are the wrong way round.
import mpi.*;

public class NeighboursOnRingSwapped {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        CartComm ring = world.createCart(new int[] {size}, new boolean[] {true}, false);
        ShiftParms shift = ring.shift(0, 1);
        int[] promised = {1, 0}, expected = new int[2], note = new int[1];
        ring.neighborAllToAll(promised, 1, MPI.INT, expected, 1, MPI.INT);
        for (int k = 0; k < expected[0]; k++) {
            ring.sendRecvReplace(note, 1, MPI.INT, shift.getRankDest(), 0, shift.getRankSource(), 0);
        }
        if (expected[0] != 1 && rank == 0) ring.barrier();
        ring.free();
        MPI.Finalize();
    }
}
