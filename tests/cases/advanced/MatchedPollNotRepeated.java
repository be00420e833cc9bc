// expect: invalid-argument size=2
// The poll may find nothing, and the receive then has no message.
import mpi.*;

public class MatchedPollNotRepeated {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        if (rank == 0) {
            for (int k = 1; k < size; k++) {
                Message message = new Message();
                message.imProbe(MPI.ANY_SOURCE, 3, world);
                int[] items = new int[size];
                Status status = message.mRecv(items, items.length, MPI.INT);
                world.send(items, 1, MPI.INT, status.getSource(), 4);
            }
        } else {
            world.sSend(new int[rank], rank, MPI.INT, 0, 3);
            world.recv(new int[1], 1, MPI.INT, 0, 4);
        }
        MPI.Finalize();
    }
}
