// expect: truncation|invalid-argument|collective-mismatch|exception or-assumed
// A header gives half the length of the message that follows it.
import mpi.*;

public class LengthThenText {
    public static void main(String[] args) throws Exception {
        String[] rest = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), p = world.Size();
        if (me != 0) {
            byte[] text = java.net.InetAddress.getLocalHost().getAddress();
            world.Send(new int[] {me, text.length / 2}, 0, 2, MPI.INT, 0, 0);
            world.Send(text, 0, text.length, MPI.BYTE, 0, 0);
        } else {
            for (int r = 1; r < p; r++) {
                int[] head = new int[2];
                world.Recv(head, 0, 2, MPI.INT, r, 0);
                world.Recv(new byte[head[1]], 0, head[1], MPI.BYTE, r, 0);
            }
        }
        MPI.Finalize();
    }
}
