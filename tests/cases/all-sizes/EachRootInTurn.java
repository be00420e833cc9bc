// expect: clean all-sizes
// Every rank is the root once.
import mpi.*;

public class EachRootInTurn {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] value = {rank};
        for (int root = 0; root < size; root++) {
            if (rank == root) {
                world.Bcast(value, 0, 1, MPI.INT, rank);
                System.out.println("sent");
            } else {
                world.Bcast(value, 0, 1, MPI.INT, root);
            }
            if (root % 2 == 0) world.Barrier();
        }
        MPI.Finalize();
    }
}
