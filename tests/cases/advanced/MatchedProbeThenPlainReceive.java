// expect: deadlock size=2
// A matched probe has taken the message, so an ordinary receive cannot find it.
import mpi.*;

public class MatchedProbeThenPlainReceive {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        if (rank == 0) {
            for (int k = 1; k < size; k++) {
                Message message = new Message();
                Status status = message.mProbe(MPI.ANY_SOURCE, 3, world);
                int[] items = new int[status.getCount(MPI.INT)];
                world.recv(items, items.length, MPI.INT, status.getSource(), 3);
                world.send(items, 1, MPI.INT, status.getSource(), 4);
            }
        } else {
            world.sSend(new int[rank], rank, MPI.INT, 0, 3);
            world.recv(new int[1], 1, MPI.INT, 0, 4);
        }
        MPI.Finalize();
    }
}
