// expect: clean assumes=valid-arguments
// The root takes a length from anyone and then the body from the same sender.
import mpi.*;

public class LengthThenBodyFromAnyoneOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        if (rank == 0) {
            for (int i = 1; i < size; i++) {
                int[] length = {0};
                Status head = world.recv(length, 1, MPI.INT, MPI.ANY_SOURCE, 0);
                byte[] body = new byte[length[0]];
                world.recv(body, body.length, MPI.BYTE, head.getSource(), 0);
            }
        } else {
            byte[] body = new byte[40 * rank];
            world.send(new int[] {body.length}, 1, MPI.INT, 0, 0);
            Thread.sleep(300);
            world.send(body, body.length, MPI.BYTE, 0, 0);
        }
        MPI.Finalize();
    }
}
