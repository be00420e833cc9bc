// expect: deadlock sizes=2..3
// The thread that answers queries for ever is no daemon, so the root never ends.
import mpi.*;

public class ServerIsNoDaemon {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        if (rank == 0) {
            Thread server = new Thread(() -> {
                while (true) {
                    Status query = MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, MPI.ANY_SOURCE, 0);
                    MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, query.source, 1);
                }
            });
            server.start();
        } else {
            MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, 0, 0);
            MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, 0, 1);
        }
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
