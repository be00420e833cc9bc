// expect: clean all-sizes
// Each rank passes on what all the ranks before it sent.
import mpi.*;

public class ForwardAll {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] item = {rank};
        if (rank < size - 1) world.Send(item, 0, 1, MPI.INT, rank + 1, 0);
        for (int i = 0; i < rank; i++) {
            world.Recv(item, 0, 1, MPI.INT, rank - 1, 0);
            if (rank < size - 1) world.Send(item, 0, 1, MPI.INT, rank + 1, 0);
        }
        MPI.Finalize();
    }
}
