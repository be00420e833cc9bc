// expect: lifecycle
// A communicator is used after it and another one were freed.
import mpi.*;

public class FreedTwoAgo {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Intracomm rows = world.dup(), columns = world.dup(), diagonals = world.dup();
        rows.free();
        columns.free();
        rows.barrier(); // <- here
        diagonals.free();
        MPI.Finalize();
    }
}
