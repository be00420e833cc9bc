// expect: clean
// Every rank chooses the operation of a reduction.
import mpi.*;

public class OperationOnRootOnlyOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        Op combine = null;
        if (combine == null) combine = MPI.SUM;
        world.reduce(new int[] {rank}, new int[1], 1, MPI.INT, combine, 0);
        MPI.Finalize();
    }
}
