// expect: deadlock sizes=2..3
// `main` waits for one result more than its collector receives.
import mpi.*;

public class CollectorOneShort {
    static volatile int collected;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        if (rank == 0) {
            new Thread(() -> {
                for (int k = 1; k < size; k++) {
                    MPI.COMM_WORLD.Recv(new double[1], 0, 1, MPI.DOUBLE, MPI.ANY_SOURCE, 1);
                    collected++;
                }
            }).start();
            while (collected < size) Thread.sleep(10); // <- here
        } else {
            MPI.COMM_WORLD.Send(new double[] {Math.random()}, 0, 1, MPI.DOUBLE, 0, 1);
        }
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
