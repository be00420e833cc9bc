// expect: clean assumes=valid-arguments
// The length of a message goes ahead of it.
import mpi.*;

public class Serialised {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if (rank != 0) {
            byte[] bytes = ("greetings from " + MPI.Get_processor_name()).getBytes();
            world.Send(new int[] {bytes.length}, 0, 1, MPI.INT, 0, 0);
            if (bytes.length > 0) world.Send(bytes, 0, bytes.length, MPI.BYTE, 0, 1);
        } else {
            for (int i = 1; i < size; i++) {
                int[] length = new int[1];
                Status status = world.Recv(length, 0, 1, MPI.INT, MPI.ANY_SOURCE, 0);
                if (length[0] > 0) world.Recv(new byte[length[0]], 0, length[0], MPI.BYTE, status.source, 1);
            }
        }
        MPI.Finalize();
    }
}
