// expect: clean
// Several settings travel in one array.
import java.util.*;
import mpi.*;

public class Parameters {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] settings = new int[3];
        if (rank == 0) {
            settings[0] = 4;
            settings[1] = (int) System.currentTimeMillis();
            settings[2] = size - 1;
        }
        world.Bcast(settings, 0, 3, MPI.INT, 0);
        int rounds = settings[0], collector = settings[2];
        double[] part = {new Random(settings[1]).nextDouble()};
        for (int round = 0; round < rounds; round++) {
            if (rank != collector) world.Send(part, 0, 1, MPI.DOUBLE, collector, round);
            else for (int i = 1; i < size; i++) world.Recv(part, 0, 1, MPI.DOUBLE, MPI.ANY_SOURCE, round);
        }
        MPI.Finalize();
    }
}
