// expect: clean assumes=valid-arguments
// The rank that owns the nearest vertex broadcasts its row.
import mpi.*;

public class DijkstraOwner {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int n = 64 * size;
        int[] distance = new int[64], nearest = new int[2], best = new int[2], row = new int[n];
        for (int i = 0; i < 64; i++) distance[i] = (int) (Math.random() * 100);
        for (int round = 0; round < 8; round++) {
            nearest[0] = Integer.MAX_VALUE;
            nearest[1] = rank;
            for (int own : distance) nearest[0] = Math.min(nearest[0], own);
            world.Allreduce(nearest, 0, best, 0, 1, MPI.INT2, MPI.MINLOC);
            world.Bcast(row, 0, n, MPI.INT, best[1]);
        }
        MPI.Finalize();
    }
}
