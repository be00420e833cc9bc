// expect: clean
// Counts arrive through requests, and steer later receives.
import mpi.*;

public class WaitForAny {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if (rank == 0) {
            int[] counts = new int[size - 1];
            Request[] pending = new Request[size - 1];
            for (int w = 1; w < size; w++) pending[w - 1] = world.Irecv(counts, w - 1, 1, MPI.INT, w, 0);
            for (int left = size - 1; left > 0; left--) {
                int index = Request.Waitany(pending).index;
                for (int i = 0; i < counts[index]; i++) world.Recv(new int[1], 0, 1, MPI.INT, index + 1, 1);
            }
        } else {
            world.Send(new int[] {rank}, 0, 1, MPI.INT, 0, 0);
            for (int i = 0; i < rank; i++) world.Send(new int[1], 0, 1, MPI.INT, 0, 1);
        }
        MPI.Finalize();
    }
}
