// expect: deadlock size=2
// The root waits for one round more than the workers run.
import java.util.*;
import mpi.*;

public class SizeFromScannerOneMore {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] rounds = new int[1];
        double[] value = new double[1];
        if (rank == 0) {
            rounds[0] = new Scanner(System.in).nextInt();
            for (int w = 1; w < size; w++) world.Send(rounds, 0, 1, MPI.INT, w, 0);
            for (int round = 0; round <= rounds[0]; round++) {
                for (int w = 1; w < size; w++) world.Recv(value, 0, 1, MPI.DOUBLE, w, 1);
            }
        } else {
            world.Recv(rounds, 0, 1, MPI.INT, 0, 0);
            for (int round = 0; round < rounds[0]; round++) {
                value[0] = Math.random();
                world.Send(value, 0, 1, MPI.DOUBLE, 0, 1);
            }
        }
        MPI.Finalize();
    }
}
