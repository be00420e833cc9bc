// expect: clean all-sizes
// Two ranks play, and the others watch.
import mpi.*;

public class PingPong {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] ball = {0};
        if (rank < 2) {
            int partner = (rank + 1) % 2;
            for (int hit = 0; hit < 10; hit++) {
                if (rank == hit % 2) world.Send(ball, 0, 1, MPI.INT, partner, 0);
                else world.Recv(ball, 0, 1, MPI.INT, partner, 0);
            }
        }
        MPI.Finalize();
    }
}
