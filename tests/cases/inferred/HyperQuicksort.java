// expect: clean assumes=valid-arguments
// The lengths of the parts depend on the data, and travel ahead of them.
import java.util.*;
import mpi.*;

public class HyperQuicksort {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if ((size & (size - 1)) == 0) {
            int[] data = new Random().ints(1000).toArray();
            for (int bit = size / 2; bit > 0; bit /= 2) {
                int partner = rank ^ bit, cut = 0;
                while (cut < data.length && data[cut] < 0) cut++;
                int[] length = {cut}, theirs = new int[1];
                world.Sendrecv(length, 0, 1, MPI.INT, partner, 0, theirs, 0, 1, MPI.INT, partner, 0);
                int[] part = new int[theirs[0]];
                if (rank < partner) {
                    if (cut != 0) world.Send(data, 0, cut, MPI.INT, partner, 1);
                    if (theirs[0] != 0) world.Recv(part, 0, theirs[0], MPI.INT, partner, 1);
                } else {
                    if (theirs[0] != 0) world.Recv(part, 0, theirs[0], MPI.INT, partner, 1);
                    if (cut != 0) world.Send(data, 0, cut, MPI.INT, partner, 1);
                }
                data = part;
            }
        }
        MPI.Finalize();
    }
}
