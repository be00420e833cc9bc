// expect: truncation|invalid-argument|collective-mismatch|exception or-assumed
// The other ranks expect one byte more than the root announced.
import mpi.*;

public class LengthThenBroadcast {
    public static void main(String[] args) throws Exception {
        String[] rest = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), p = world.Size();
        if (me == 0) {
            byte[] text = java.net.InetAddress.getLocalHost().getAddress();
            world.Bcast(new int[] {text.length}, 0, 1, MPI.INT, 0);
            world.Bcast(text, 0, text.length, MPI.BYTE, 0);
        } else {
            int[] length = new int[1];
            world.Bcast(length, 0, 1, MPI.INT, 0);
            byte[] text = new byte[length[0] + 1];
            world.Bcast(text, 0, text.length, MPI.BYTE, 0);
        }
        MPI.Finalize();
    }
}
