// expect: clean
// A recursion that communicates, and whose result steers its caller.
import java.util.*;
import mpi.*;

public class RecursiveMergeSort {
    static int sort(int[] data, int length, int rank, int span) {
        if (span == 1) {
            Arrays.sort(data, 0, length);
            return 1;
        }
        int half = span / 2, helper = rank + span - half;
        MPI.COMM_WORLD.Send(new int[] {length / 2, half}, 0, 2, MPI.INT, helper, 0);
        int levels = sort(data, length - length / 2, rank, span - half);
        MPI.COMM_WORLD.Recv(data, length - length / 2, length / 2, MPI.INT, helper, 1);
        return levels + 1;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] data = new int[64], levels = new int[1];
        if (rank == 0) {
            levels[0] = sort(data, data.length, 0, size);
        } else {
            int[] order = new int[2];
            int parent = world.Recv(order, 0, 2, MPI.INT, MPI.ANY_SOURCE, 0).source;
            sort(data, order[0], rank, order[1]);
            world.Send(data, 0, order[0], MPI.INT, parent, 1);
        }
        world.Bcast(levels, 0, 1, MPI.INT, 0);
        for (int level = 0; level < levels[0]; level++) world.Barrier();
        MPI.Finalize();
    }
}
