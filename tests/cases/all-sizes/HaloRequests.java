// expect: clean all-sizes
// A non-blocking halo exchange, with the requests in a list.
import java.util.ArrayList;
import java.util.List;
import mpi.*;

public class HaloRequests {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        double[] cells = new double[10];
        for (int step = 0; step < 5; step++) {
            List<Request> pending = new ArrayList<>();
            if (rank > 0) {
                pending.add(world.Irecv(cells, 0, 1, MPI.DOUBLE, rank - 1, 1));
                pending.add(world.Isend(cells, 1, 1, MPI.DOUBLE, rank - 1, 0));
            }
            if (rank < size - 1) {
                pending.add(world.Irecv(cells, 9, 1, MPI.DOUBLE, rank + 1, 0));
                pending.add(world.Isend(cells, 8, 1, MPI.DOUBLE, rank + 1, 1));
            }
            for (Request request : pending) request.Wait();
            for (int i = 1; i < 9; i++) cells[i] = (cells[i - 1] + cells[i + 1]) / 2;
        }
        MPI.Finalize();
    }
}
