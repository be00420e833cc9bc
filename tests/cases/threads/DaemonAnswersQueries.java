// expect: clean sizes=2..3
// A daemon on the root answers queries for ever, and ends with `main`.
import mpi.*;

public class DaemonAnswersQueries {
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
            server.setDaemon(true);
            server.start();
        } else {
            MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, 0, 0);
            MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, 0, 1);
        }
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
