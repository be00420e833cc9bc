// expect: clean all-sizes
// A pipeline with a method for each role.
import mpi.*;

public class Stages {
    static final int ITEMS = 20;

    static void produce(Comm comm) {
        for (int i = 0; i < ITEMS; i++) comm.Send(new int[] {i}, 0, 1, MPI.INT, 1, 0);
    }

    static void transform(Comm comm, int rank) {
        int[] item = new int[1];
        for (int i = 1; i <= ITEMS; i++) {
            comm.Recv(item, 0, 1, MPI.INT, rank - 1, 0);
            item[0] *= 2;
            comm.Send(item, 0, 1, MPI.INT, rank + 1, 0);
        }
    }

    static void consume(Comm comm, int rank) {
        int[] item = new int[1];
        int left = ITEMS;
        while (left-- > 0) comm.Recv(item, 0, 1, MPI.INT, rank - 1, 0);
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        if (rank == 0) produce(world);
        else if (rank < size - 1) transform(world, rank);
        else consume(world, rank);
        MPI.Finalize();
    }
}
