// expect: clean all-sizes
// The neighbours on a ring are kept in an array.
import mpi.*;

public class NeighbourTable {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] neighbours = {(rank + size - 1) % size, (rank + 1) % size};
        int[][] in = new int[2][1];
        int[] out = {rank};
        Request[] requests = new Request[4];
        for (int side = 0; side < 2; side++) {
            requests[side] = world.Irecv(in[side], 0, 1, MPI.INT, neighbours[side], side);
            requests[2 + side] = world.Isend(out, 0, 1, MPI.INT, neighbours[side], 1 - side);
        }
        Request.Waitall(requests);
        MPI.Finalize();
    }
}
