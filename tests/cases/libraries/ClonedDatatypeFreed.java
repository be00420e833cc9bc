// expect: clean
// The clone of a basic datatype is the program's own, and may be freed.
import mpi.*;

public class ClonedDatatypeFreed {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        Datatype number = MPI.INT.clone();
        if (rank == 0) world.recv(new int[1], 1, number, 1, 0);
        if (rank == 1) world.send(new int[] {7}, 1, number, 0, 0);
        number.free();
        MPI.Finalize();
    }
}
