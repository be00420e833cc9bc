// expect: clean
// Streams and lambdas do the looping.
import java.util.function.Supplier;
import java.util.stream.IntStream;
import mpi.*;

public class Streams {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if (rank == 0) {
            IntStream.range(1, size).filter(w -> w % 2 == 1).forEach(w -> world.Send(new int[] {w}, 0, 1, MPI.INT, w, 0));
        } else if (rank % 2 == 1) {
            Supplier<Status> receive = () -> world.Recv(new int[1], 0, 1, MPI.INT, 0, 0);
            System.out.println(receive.get().tag);
        }
        MPI.Finalize();
    }
}
