// expect: clean assumes=valid-arguments
// The loop that collects sizes probes for the tag of sizes only.
import java.nio.*;
import mpi.*;

public class ProbeTakesDataOk {
    static final int SIZE = 1, DATA = 2;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int[] lengths = new int[size];
        Request[] sends = new Request[2 * size];
        java.util.Arrays.fill(sends, MPI.REQUEST_NULL);
        if (rank == size - 1) Thread.sleep(500);
        for (int to = 0; to < size; to++) {
            if (to == rank) continue;
            sends[to] = world.iSend(MPI.newIntBuffer(1).put(0, 8), 1, MPI.INT, to, SIZE);
            sends[size + to] = world.iSend(MPI.newIntBuffer(8), 8, MPI.INT, to, DATA);
        }
        for (int i = 1; i < size; i++) {
            Status next = world.probe(MPI.ANY_SOURCE, SIZE);
            int[] length = {0};
            world.recv(length, 1, MPI.INT, next.getSource(), next.getTag());
            lengths[next.getSource()] = length[0];
        }
        for (int from = 0; from < size; from++) {
            if (from != rank) world.recv(new int[lengths[from]], lengths[from], MPI.INT, from, DATA);
        }
        Request.waitAll(sends);
        MPI.Finalize();
    }
}
