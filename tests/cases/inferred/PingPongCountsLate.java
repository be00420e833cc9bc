// expect: deadlock|buffering-deadlock size=2
// The counter is raised after it was sent, so the ends disagree on whose turn it is.
import mpi.*;

public class PingPongCountsLate {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] count = {0};
        while (rank < 2 && count[0] < 10) {
            if (rank == count[0] % 2) {
                world.Send(count, 0, 1, MPI.INT, 1 - rank, 0);
                count[0]++;
            } else {
                world.Recv(count, 0, 1, MPI.INT, 1 - rank, 0);
            }
        }
        MPI.Finalize();
    }
}
