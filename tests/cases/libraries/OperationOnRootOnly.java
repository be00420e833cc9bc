// expect: invalid-argument
// Only the root chooses the operation of a reduction, and the other ranks pass null.
import mpi.*;

public class OperationOnRootOnly {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        Op combine = null;
        if (rank == 0) combine = MPI.SUM;
        world.reduce(new int[] {rank}, new int[1], 1, MPI.INT, combine, 0); // <- here
        MPI.Finalize();
    }
}
