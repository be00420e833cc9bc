// expect: clean
// on each rank a thread takes one message from each other rank, in any order, while `main` sends, for two rounds
import mpi.*;

public class IntakeBesideSender {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), n = world.Size();
        for (int round = 0; round < 2; round++) {
            Thread intake = new Thread(() -> {
                for (int k = 1; k < n; k++) world.Recv(new int[1], 0, 1, MPI.INT, MPI.ANY_SOURCE, 0);
            });
            intake.start();
            for (int step = 1; step < n; step++) world.Ssend(new int[1], 0, 1, MPI.INT, (me + step) % n, 0);
            intake.join();
            world.Barrier();
        }
        MPI.Finalize();
    }
}
