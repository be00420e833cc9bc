// expect: invalid-argument size=2
// A rank on a ring has two neighbours, but the buffer has room for one.
import mpi.*;

public class NeighboursOnRingShortBuffer {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        CartComm ring = world.createCart(new int[] {size}, new boolean[] {true}, false);
        ShiftParms shift = ring.shift(0, 1);
        int[] promised = {0, 1}, expected = new int[1], note = new int[1];
        ring.neighborAllToAll(promised, 1, MPI.INT, expected, 1, MPI.INT);
        for (int k = 0; k < expected[0]; k++) {
            ring.sendRecvReplace(note, 1, MPI.INT, shift.getRankDest(), 0, shift.getRankSource(), 0);
        }
        if (expected[0] != 1 && rank == 0) ring.barrier();
        ring.free();
        MPI.Finalize();
    }
}
