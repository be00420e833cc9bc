// expect: deadlock|buffering-deadlock size=2 uncertain
// The two ends use different limits.
import mpi.*;

public class PrimesOnBothSidesOtherLimit {
    static int primesBelow(int limit) {
        int count = 0;
        candidates:
        for (int n = 2; n < limit; n++) {
            for (int divisor = 2; divisor < n; divisor++) {
                if (n % divisor == 0) continue candidates;
            }
            count++;
        }
        return count;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] value = new int[1];
        if (rank == 0) {
            for (int i = primesBelow(200000); i > 0; i--) world.Recv(value, 0, 1, MPI.INT, 1, 0);
        } else if (rank == 1) {
            for (int i = primesBelow(100000); i > 0; i--) world.Send(value, 0, 1, MPI.INT, 0, 0);
        }
        MPI.Finalize();
    }
}
