// expect: truncation|invalid-argument|collective-mismatch|exception or-assumed
// The length of the first message is taken for that of the second too.
import mpi.*;

public class StaleLength {
    public static void main(String[] args) throws Exception {
        String[] rest = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), p = world.Size();
        int[] length = new int[1];
        if (me == 0) world.Recv(length, 0, 1, MPI.INT, 1, 0);
        for (int round = 0; round < 2; round++) {
            if (me == 1) {
                int n = (int) (Math.random() * 9) + 1;
                if (round == 0) world.Send(new int[] {n}, 0, 1, MPI.INT, 0, 0);
                world.Send(new int[n], 0, n, MPI.INT, 0, 1);
            } else if (me == 0) {
                world.Recv(new int[length[0]], 0, length[0], MPI.INT, 1, 1);
            }
        }
        MPI.Finalize();
    }
}
