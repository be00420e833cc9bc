// expect: clean assumes=valid-arguments
// Partners change with the phase.
import java.util.*;
import mpi.*;

public class OddEvenSort {
    static int partner(int phase, int rank, int size) {
        int partner = (phase + rank) % 2 == 0 ? rank + 1 : rank - 1;
        if (partner < 0 || partner == size) return -1;
        return partner;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] mine = new Random().ints(1000).toArray(), theirs = new int[1000];
        for (int phase = 0; phase < size; phase++) {
            int partner = partner(phase, rank, size);
            if (partner == -1) continue;
            if (rank < partner) {
                world.Send(mine, 0, 1000, MPI.INT, partner, 0);
                world.Recv(theirs, 0, 1000, MPI.INT, partner, 0);
            } else {
                world.Recv(theirs, 0, 1000, MPI.INT, partner, 0);
                world.Send(mine, 0, 1000, MPI.INT, partner, 0);
            }
            Arrays.sort(mine);
        }
        MPI.Finalize();
    }
}
