// expect: clean
// A neighbour is looked up only where there is one.
import mpi.*;

public class GridEdgeTested {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        CartComm line = world.createCart(new int[] {size}, new boolean[] {false}, false);
        if (rank < size - 1) System.out.println(line.getRank(new int[] {rank + 1}));
        MPI.Finalize();
    }
}
