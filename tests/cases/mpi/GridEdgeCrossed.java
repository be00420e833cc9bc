// expect: invalid-rank
// The last rank looks up a neighbour beyond the edge.
import mpi.*;

public class GridEdgeCrossed {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        CartComm line = world.createCart(new int[] {size}, new boolean[] {false}, false);
        if (rank < size) System.out.println(line.getRank(new int[] {rank + 1})); // <- here
        MPI.Finalize();
    }
}
