// expect: clean
// A thread sends while the main thread receives.
import mpi.*;

public class SenderThread {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        Thread sender = new Thread(() -> world.Send(new int[1], 0, 1, MPI.INT, (rank + 1) % size, 0));
        sender.start();
        world.Recv(new int[1], 0, 1, MPI.INT, (rank + size - 1) % size, 0);
        sender.join();
        MPI.Finalize();
    }
}
