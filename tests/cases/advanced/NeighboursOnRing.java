// expect: clean
// Each rank learns from its two neighbours on a ring how many messages each will send it.
import mpi.*;

public class NeighboursOnRing {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        CartComm ring = world.createCart(new int[] {size}, new boolean[] {true}, false);
        ShiftParms shift = ring.shift(0, 1);
        int[] promised = {0, 1}, expected = new int[2], note = new int[1];
        ring.neighborAllToAll(promised, 1, MPI.INT, expected, 1, MPI.INT);
        for (int k = 0; k < expected[0]; k++) {
            ring.sendRecvReplace(note, 1, MPI.INT, shift.getRankDest(), 0, shift.getRankSource(), 0);
        }
        if (expected[0] != 1 && rank == 0) ring.barrier();
        ring.free();
        MPI.Finalize();
    }
}
