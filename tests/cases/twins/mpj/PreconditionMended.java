// expect: clean proved
// It passes the last rank.
import mpi.*;

public class PreconditionMended {
    //@ requires 0 <= root && root < \size;
    //@ future bcast(root);
    static void share(int root) throws MPIException {
        MPI.COMM_WORLD.Bcast(new int[1], 0, 1, MPI.INT, root);
    }

    //@ future bcast(\size - 1);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int size = world.Size();
        share(size - 1);
        MPI.Finalize();
    }
}
