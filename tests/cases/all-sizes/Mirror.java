// expect: clean all-sizes
// Each rank swaps with its mirror image.
import mpi.*;

public class Mirror {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int partner = size - 1 - rank;
        int[] out = {rank}, in = {0};
        if (rank < partner) {
            world.Ssend(out, 0, 1, MPI.INT, partner, 0);
            world.Recv(in, 0, 1, MPI.INT, partner, 0);
        } else if (rank > partner) {
            world.Recv(in, 0, 1, MPI.INT, partner, 0);
            world.Ssend(out, 0, 1, MPI.INT, partner, 0);
        }
        MPI.Finalize();
    }
}
