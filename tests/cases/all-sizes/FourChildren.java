// expect: clean all-sizes
// A heap with four children a node, walked in loops.
import mpi.*;

public class FourChildren {
    static final int ARITY = 4;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] value = {rank};
        if (rank != 0) world.Recv(value, 0, 1, MPI.INT, (rank - 1) / ARITY, 0);
        for (int i = 1; i <= ARITY; i++) {
            int child = ARITY * rank + i;
            if (child >= size) break;
            world.Send(value, 0, 1, MPI.INT, child, 0);
        }
        for (int child = ARITY * rank + 1; child <= Math.min(ARITY * rank + ARITY, size - 1); child++) {
            world.Recv(value, 0, 1, MPI.INT, MPI.ANY_SOURCE, 1);
        }
        if (rank != 0) world.Send(value, 0, 1, MPI.INT, (rank - 1) / ARITY, 1);
        MPI.Finalize();
    }
}
