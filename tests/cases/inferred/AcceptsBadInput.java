// expect: buffering-deadlock|unreceived-message size=2 uncertain
// Zero passes for a size.
import java.util.*;
import mpi.*;

public class AcceptsBadInput {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] n = new int[1];
        if (rank == 0) {
            Scanner input = new Scanner(System.in);
            do {
                n[0] = input.nextInt();
            } while (n[0] < 0);
        }
        world.Bcast(n, 0, 1, MPI.INT, 0);
        int[] value = new int[1];
        if (rank == 0) {
            if (n[0] > 0) world.Recv(value, 0, 1, MPI.INT, 1, 0);
        } else if (rank == 1) {
            world.Send(value, 0, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
