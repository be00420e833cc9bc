// The work of halo.future, with no annotation.
import mpi.*;

public class Halo {
    static int rank, size;
    static final double[] cells = new double[102];

    static void give() {
        if (rank < size - 1) MPI.COMM_WORLD.Send(cells, 100, 1, MPI.DOUBLE, rank + 1, 0);
        if (rank > 0) MPI.COMM_WORLD.Send(cells, 1, 1, MPI.DOUBLE, rank - 1, 1);
    }

    static void take() {
        if (rank > 0) MPI.COMM_WORLD.Recv(cells, 0, 1, MPI.DOUBLE, rank - 1, 0);
        if (rank < size - 1) MPI.COMM_WORLD.Recv(cells, 101, 1, MPI.DOUBLE, rank + 1, 1);
    }

    public static void main(String[] args) {
        MPI.Init(args);
        rank = MPI.COMM_WORLD.Rank();
        size = MPI.COMM_WORLD.Size();
        for (int step = 0; step < 10; step++) {
            if (rank % 2 == 0) {
                give();
                take();
            } else {
                take();
                give();
            }
        }
        MPI.Finalize();
    }
}
