// expect: deadlock size=2
// Only the receive is started.
import mpi.*;

public class PersistentSendNotStarted {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] out = {rank}, in = new int[1];
        Prequest[] both = {
            world.Recv_init(in, 0, 1, MPI.INT, (rank + size - 1) % size, 0),
            world.Send_init(out, 0, 1, MPI.INT, (rank + 1) % size, 0),
        };
        for (int round = 0; round < size; round++) {
            both[0].Start();
            Request.Waitall(both);
            out[0] = in[0];
        }
        MPI.Finalize();
    }
}
