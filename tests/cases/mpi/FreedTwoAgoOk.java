// expect: clean
// Of three communicators, only the one that is left is used.
import mpi.*;

public class FreedTwoAgoOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Intracomm rows = world.dup(), columns = world.dup(), diagonals = world.dup();
        rows.free();
        columns.free();
        diagonals.barrier();
        diagonals.free();
        MPI.Finalize();
    }
}
