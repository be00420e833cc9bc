// expect: deadlock size=2
// A rank also waits to hear from itself.
import mpi.*;

public class LamportClocksWaitsForItself {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] clock = {0}, stamp = new int[1];
        Request[] requests = new Request[size - 1];
        int[][] stamps = new int[size][1];
        for (int peer = 0, k = 0; peer < size; peer++) {
            stamps[peer][0] = ++clock[0];
            if (peer != rank) requests[k++] = world.Isend(stamps[peer], 0, 1, MPI.INT, peer, 0);
        }
        boolean[] hasHeard = new boolean[size];
        boolean isComplete = false;
        while (!isComplete) {
            hasHeard[world.Recv(stamp, 0, 1, MPI.INT, MPI.ANY_SOURCE, 0).source] = true;
            clock[0] = Math.max(clock[0], stamp[0]) + 1;
            isComplete = true;
            for (boolean heard : hasHeard) isComplete &= heard;
        }
        Request.Waitall(requests);
        MPI.Finalize();
    }
}
