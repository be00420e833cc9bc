// expect: deadlock size=101 sizes=default
// The first sender keeps its tag under 100, and its receiver does not.
import mpi.*;

public class RingBackwardsShortTags {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int below = rank - 1, above = rank + 1;
        if (below < 0) below = size - 1;
        if (above == size) above = 0;
        String[] token = {"hello"};
        if (rank == size - 1) {
            world.Send(token, 0, 1, MPI.OBJECT, below, rank % 100);
            world.Recv(token, 0, 1, MPI.OBJECT, above, above);
        } else {
            world.Recv(token, 0, 1, MPI.OBJECT, above, above);
            world.Send(token, 0, 1, MPI.OBJECT, below, rank);
        }
        MPI.Finalize();
    }
}
