// Heat spreads round a ring of cells. Each step, a rank swaps its edge cells with both neighbours without blocking,
// and works on its inner cells while they travel.
import mpi.*;

public class HaloExchange {
    static final int RIGHTWARD = 0, LEFTWARD = 1, CELLS = 4, STEPS = 10;

    /*@
      function int left() = mod(rank - 1, size);
      function int right() = (rank + 1) % size;

      process Exchange() =
        irecv(left(), RIGHTWARD, request: fromLeft) . irecv(right(), LEFTWARD, request: fromRight)
        . isend(right(), RIGHTWARD, request: toRight) . isend(left(), LEFTWARD, request: toLeft)
        . waitall([fromLeft, fromRight, toRight, toLeft]);

      process Steps(int step) = (step < STEPS) -> Exchange() . Steps(step + 1) <> reduce(0, SUM);
    @*/

    //@ future Exchange();
    static double[] spread(double[] cells) {
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        int left = (rank + size - 1) % size, right = (rank + 1) % size;
        double[] first = {cells[0]}, last = {cells[CELLS - 1]}, before = {0}, after = {0};
        Request[] requests = {
            MPI.COMM_WORLD.Irecv(before, 0, 1, MPI.DOUBLE, left, RIGHTWARD),
            MPI.COMM_WORLD.Irecv(after, 0, 1, MPI.DOUBLE, right, LEFTWARD),
            MPI.COMM_WORLD.Isend(last, 0, 1, MPI.DOUBLE, right, RIGHTWARD),
            MPI.COMM_WORLD.Isend(first, 0, 1, MPI.DOUBLE, left, LEFTWARD),
        };
        double[] next = new double[CELLS];
        for (int cell = 1; cell < CELLS - 1; cell++) {
            next[cell] = (cells[cell - 1] + cells[cell + 1]) / 2;
        }
        Request.Waitall(requests);
        next[0] = (before[0] + cells[1]) / 2;
        next[CELLS - 1] = (cells[CELLS - 2] + after[0]) / 2;
        return next;
    }

    //@ future Steps(0);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        double[] cells = new double[CELLS];
        if (rank == 0) cells[0] = 1024;
        //@ loop_invariant Future(Steps(step) . F);
        for (int step = 0; step < STEPS; step++) {
            cells = spread(cells);
        }
        double[] heat = {0}, total = {0};
        for (double cell : cells) heat[0] += cell;
        MPI.COMM_WORLD.Reduce(heat, 0, total, 0, 1, MPI.DOUBLE, MPI.SUM, 0);
        if (rank == 0) System.out.println("heat " + total[0]);
        MPI.Finalize();
    }
}
