// The work of election.future, with no annotation.
import mpi.*;

public class Election {
    static final int ELECT = 1, LEAD = 2;

    public static void main(String[] args) {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] highest = {rank}, theirs = {0};
        for (int round = 0; round < size; round++) {
            world.Sendrecv(highest, 0, 1, MPI.INT, (rank + 1) % size, ELECT,
                    theirs, 0, 1, MPI.INT, (rank + size - 1) % size, ELECT);
            highest[0] = Math.max(highest[0], theirs[0]);
        }
        if (highest[0] == rank) {
            for (int other = 0; other < size; other++) {
                if (other != rank) world.Send(highest, 0, 1, MPI.INT, other, LEAD);
            }
        } else {
            world.Recv(theirs, 0, 1, MPI.INT, MPI.ANY_SOURCE, LEAD);
        }
        world.Barrier();
        MPI.Finalize();
    }
}
