// expect: unknown
// Sends in a parallel stream are not followed.
import java.util.stream.IntStream;
import mpi.*;

public class ParallelStream {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if (rank == 0) {
            IntStream.range(1, size).parallel().forEach(w -> world.Send(new int[1], 0, 1, MPI.INT, w, 0));
        } else {
            world.Recv(new int[1], 0, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
