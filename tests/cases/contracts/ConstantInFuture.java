// expect: clean proved
// The future of `main` names a constant of MPI.
import mpi.*;

public class ConstantInFuture {
    //@ future bcast(0, MPI.UNDEFINED, comm: MPI.COMM_WORLD);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        MPI.COMM_WORLD.Bcast(new int[] {MPI.UNDEFINED}, 0, 1, MPI.INT, 0);
        MPI.Finalize();
    }
}
