// expect: clean all-sizes
// Each worker says how long its result is, and then sends it.
import mpi.*;

public class RandomLengths {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        if (rank == 0) {
            for (int w = 1; w < size; w++) {
                int[] length = new int[1];
                world.Recv(length, 0, 1, MPI.INT, w, 0);
                world.Recv(new int[length[0]], 0, length[0], MPI.INT, w, 1);
            }
        } else {
            int[] found = new java.util.Random().ints(20).filter(x -> x > 0).toArray();
            world.Send(new int[] {found.length}, 0, 1, MPI.INT, 0, 0);
            world.Send(found, 0, found.length, MPI.INT, 0, 1);
        }
        MPI.Finalize();
    }
}
