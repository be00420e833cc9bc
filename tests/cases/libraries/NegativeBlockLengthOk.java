// expect: clean
// The block length of a datatype is never negative.
import mpi.*;

public class NegativeBlockLengthOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        Datatype before = Datatype.createVector(2, rank, size, MPI.INT);
        before.free();
        MPI.Finalize();
    }
}
