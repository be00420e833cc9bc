// expect: clean
// The root probes for each message, and receives just that one into an array of its length.
import mpi.*;

public class MatchedProbeSizesBuffer {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        if (rank == 0) {
            for (int k = 1; k < size; k++) {
                Message message = new Message();
                Status status = message.mProbe(MPI.ANY_SOURCE, 3, world);
                int[] items = new int[status.getCount(MPI.INT)];
                message.mRecv(items, items.length, MPI.INT);
                world.send(items, 1, MPI.INT, status.getSource(), 4);
            }
        } else {
            world.sSend(new int[rank], rank, MPI.INT, 0, 3);
            world.recv(new int[1], 1, MPI.INT, 0, 4);
        }
        MPI.Finalize();
    }
}
