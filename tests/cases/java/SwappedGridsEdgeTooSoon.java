// expect: buffer-in-use
// The interior loop reads a ghost cell.
import mpi.*;

public class SwappedGridsEdgeTooSoon {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        double[] now = new double[102], next = new double[102];
        int left = (rank + size - 1) % size, right = (rank + 1) % size;
        for (int step = 0; step < 1000; step++) {
            Request[] pending = {
                world.Irecv(now, 0, 1, MPI.DOUBLE, left, 0), world.Irecv(now, 101, 1, MPI.DOUBLE, right, 1),
                world.Isend(now, 100, 1, MPI.DOUBLE, right, 0), world.Isend(now, 1, 1, MPI.DOUBLE, left, 1),
            };
            for (int i = 1; i < 100; i++) next[i] = (now[i - 1] + now[i + 1]) / 2;
            Request.Waitall(pending);
            next[1] = (now[0] + now[2]) / 2;
            next[100] = (now[99] + now[101]) / 2;
            double[] old = now;
            now = next;
            next = old;
        }
        MPI.Finalize();
    }
}
