// expect: clean
// Overloads, varargs and method references decide which calls are made.
import java.util.*;
import mpi.*;

public class Overloads {
    static final List<Request> pending = new ArrayList<>();

    static void post(int peer, int... values) {
        pending.add(MPI.COMM_WORLD.Isend(values, 0, values.length, MPI.INT, peer, 0));
    }

    static void post(long delay, int first, int second) {}

    static void post(int peer, int first, int second) {
        post(peer, new int[] {first, second});
    }

    public static void main(String[] args) {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        post((rank + 1) % size, 4, 2);
        MPI.COMM_WORLD.Recv(new int[2], 0, 2, MPI.INT, (rank + size - 1) % size, 0);
        pending.forEach(Request::Wait);
        MPI.Finalize();
    }
}
