// expect: buffer-in-use
// The interior loop reaches the cell that is still arriving.
import mpi.*;

public class OverlappedHaloTooFar {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int n = 5000, left = (rank + size - 1) % size, right = (rank + 1) % size;
        double[] cells = new double[n + 2], next = new double[n + 2];
        for (int step = 0; step < 10; step++) {
            Request fromLeft = world.Irecv(cells, 0, 1, MPI.DOUBLE, left, 0);
            Request fromRight = world.Irecv(cells, n + 1, 1, MPI.DOUBLE, right, 1);
            world.Send(cells, n, 1, MPI.DOUBLE, right, 0);
            world.Send(cells, 1, 1, MPI.DOUBLE, left, 1);
            for (int i = 2; i <= n; i++) next[i] = cells[i - 1] + cells[i + 1]; // <- here
            fromLeft.Wait();
            fromRight.Wait();
            next[1] = cells[0] + cells[2];
            next[n] = cells[n - 1] + cells[n + 1];
            System.arraycopy(next, 1, cells, 1, n);
        }
        MPI.Finalize();
    }
}
