// expect: clean all-sizes
// The last rank starts a token that travels downwards.
import mpi.*;

public class RingBackwards {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int below = rank - 1, above = rank + 1;
        if (below < 0) below = size - 1;
        if (above == size) above = 0;
        String[] token = {"hello"};
        if (rank == size - 1) {
            world.Send(token, 0, 1, MPI.OBJECT, below, rank);
            world.Recv(token, 0, 1, MPI.OBJECT, above, above);
        } else {
            world.Recv(token, 0, 1, MPI.OBJECT, above, above);
            world.Send(token, 0, 1, MPI.OBJECT, below, rank);
        }
        MPI.Finalize();
    }
}
