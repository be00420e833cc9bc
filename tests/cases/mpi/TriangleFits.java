// expect: clean
// An indexed type meets as many plain elements.
import mpi.*;

public class TriangleFits {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Datatype upper = Datatype.createIndexed(new int[] {3, 2, 1}, new int[] {0, 4, 8}, MPI.INT);
        upper.commit();
        if (world.getRank() == 0) world.send(new int[9], 1, upper, 1, 0);
        if (world.getRank() == 1) world.recv(new int[9], 6, MPI.INT, 0, 0);
        MPI.Finalize();
    }
}
