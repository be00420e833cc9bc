// expect: clean
// A recursive merge sort hands one half to a helper.
import java.util.*;
import mpi.*;

public class RecursiveSort {
    static Intracomm world;

    static int[] sort(int[] data, int me, int team) {
        if (team <= 1) {
            Arrays.sort(data);
            return data;
        }
        int helper = me + team / 2, half = data.length / 2;
        world.Send(new int[] {data.length - half, team - team / 2}, 0, 2, MPI.INT, helper, 0);
        world.Send(data, half, data.length - half, MPI.INT, helper, 1);
        System.arraycopy(sort(Arrays.copyOf(data, half), me, team / 2), 0, data, 0, half);
        world.Recv(data, half, data.length - half, MPI.INT, helper, 2);
        return data;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if (rank == 0) {
            sort(new int[64], 0, size);
        } else {
            int[] header = new int[2];
            int parent = world.Recv(header, 0, 2, MPI.INT, MPI.ANY_SOURCE, 0).source;
            int[] data = new int[header[0]];
            world.Recv(data, 0, data.length, MPI.INT, parent, 1);
            world.Send(sort(data, rank, header[1]), 0, data.length, MPI.INT, parent, 2);
        }
        MPI.Finalize();
    }
}
