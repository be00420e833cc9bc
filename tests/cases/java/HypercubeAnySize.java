// expect: invalid-rank size=3
// Nothing turns away a size that is no power of two.
import mpi.*;

public class HypercubeAnySize {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();

        int dimensions = (int) Math.ceil(Math.log(size) / Math.log(2));
        for (int d = 0; d < dimensions; d++) {
            int partner = rank ^ (int) Math.pow(2, d);
            world.Sendrecv_replace(new int[1], 0, 1, MPI.INT, partner, d, partner, d);
        }
        MPI.Finalize();
    }
}
