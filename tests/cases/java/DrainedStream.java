// expect: clean
// Collecting the stream makes its sends.
import java.util.stream.*;
import mpi.*;

public class DrainedStream {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        if (rank == 0) IntStream.range(1, size).mapToObj(to -> world.Isend(new int[1], 0, 1, MPI.INT, to, 0).Wait()).toList();
        else world.Recv(new int[1], 0, 1, MPI.INT, 0, 0);
        MPI.Finalize();
    }
}
