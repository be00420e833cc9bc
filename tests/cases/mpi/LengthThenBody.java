// expect: clean
// The body comes from the rank that sent the length.
import mpi.*;

public class LengthThenBody {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int[] length = {world.Rank()};
        if (world.Rank() > 0) {
            world.Send(length, 0, 1, MPI.INT, 0, 1);
            world.Send(new char[length[0]], 0, length[0], MPI.CHAR, 0, 2);
        } else {
            for (int i = 1; i < world.Size(); i++) {
                Status status = world.Recv(length, 0, 1, MPI.INT, MPI.ANY_SOURCE, 1);
                world.Recv(new char[length[0]], 0, length[0], MPI.CHAR, status.source, 2);
            }
        }
        MPI.Finalize();
    }
}
