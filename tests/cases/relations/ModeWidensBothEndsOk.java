// expect: clean
// No argument is two words at once, so the long message never meets the short receive.
import mpi.*;

public class ModeWidensBothEndsOk {
    public static void main(String[] args) throws Exception {
        String[] rest = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), p = world.Size();
        int[] readings = new int[8];
        if (me == 0) world.Send(readings, 0, rest[0].equals("wide") ? 8 : 4, MPI.INT, 1, 0);
        if (me == 1) world.Recv(readings, 0, rest[0].equals("narrow") ? 4 : 8, MPI.INT, 0, 0);
        MPI.Finalize();
    }
}
