// expect: clean sizes=2..3
// Each step has its own receiver thread, whose flag decides with the others whether to go on.
import mpi.*;

public class ReceiverPerStep {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        for (int step = 0; step < 100; step++) {
            int[] theirs = new int[1], stop = new int[1];
            Thread receiver = new Thread(() -> MPI.COMM_WORLD.Recv(theirs, 0, 1, MPI.INT, (rank + size - 1) % size, 0));
            receiver.start();
            MPI.COMM_WORLD.Send(new int[] {step + rank}, 0, 1, MPI.INT, (rank + 1) % size, 0);
            receiver.join();
            MPI.COMM_WORLD.Allreduce(theirs, 0, stop, 0, 1, MPI.INT, MPI.MAX);
            if (stop[0] > 5) break;
        }
        MPI.Finalize();
    }
}
