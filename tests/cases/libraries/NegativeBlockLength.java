// expect: invalid-argument
// The block length of a datatype is negative on the first rank.
import mpi.*;

public class NegativeBlockLength {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        Datatype before = Datatype.createVector(2, rank - 1, size, MPI.INT); // <- here
        before.free();
        MPI.Finalize();
    }
}
