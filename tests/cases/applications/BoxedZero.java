// expect: deadlock size=2
// The header stays `null`, so rank 1 does not receive the second message.
import mpi.*;

public class BoxedZero {
    public static void main(String[] args) {
        MPI.Init(args);
        int me = MPI.COMM_WORLD.Rank();
        Object[] header = new Object[1];
        if (me == 0) {
            MPI.COMM_WORLD.Send(header, 0, 1, MPI.OBJECT, 1, 0);
            MPI.COMM_WORLD.Ssend(new int[1], 0, 1, MPI.INT, 1, 1);
        } else if (me == 1) {
            MPI.COMM_WORLD.Recv(header, 0, 1, MPI.OBJECT, 0, 0);
            Integer from = (Integer) header[0];
            if (from != null) MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, from, 1);
        }
        MPI.Finalize();
    }
}
