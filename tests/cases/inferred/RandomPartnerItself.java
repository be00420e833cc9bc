// expect: buffering-deadlock|unreceived-message size=2 uncertain
// The root may draw itself.
import java.util.*;
import mpi.*;

public class RandomPartnerItself {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] chosen = new int[1], prize = {100};
        if (rank == 0) chosen[0] = new Random().nextInt(size);
        world.Bcast(chosen, 0, 1, MPI.INT, 0);
        if (rank == 0) world.Send(prize, 0, 1, MPI.INT, chosen[0], 0);
        else if (rank == chosen[0]) world.Recv(prize, 0, 1, MPI.INT, 0, 0);
        MPI.Finalize();
    }
}
