import java.nio.DoubleBuffer;
import mpi.*;

/**
 * Heat spreads round a ring of cells. Each rank has a row of them in a window, with a halo cell at either end, and its
 * neighbours put their edge cells there.
 *
 * Between the two fences of a step, a rank's halo cells belong to its neighbours, and its edge cells may only be read.
 * Portent reports a `window-race` if the update of the cells is moved before the second fence.
 */
public class OneSidedHalo {
    static final int CELLS = 8;
    static final int STEPS = 10;

    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int left = (rank + size - 1) % size, right = (rank + 1) % size;

        DoubleBuffer row = MPI.newDoubleBuffer(CELLS + 2);
        if (rank == 0) row.put(1, 1024);
        Win window = new Win(row, CELLS + 2, 1, MPI.INFO_NULL, world);
        for (int step = 0; step < STEPS; step++) {
            window.fence(MPI.MODE_NOPRECEDE);
            window.put(MPI.slice(row, 1), 1, MPI.DOUBLE, left, CELLS + 1, 1, MPI.DOUBLE);
            window.put(MPI.slice(row, CELLS), 1, MPI.DOUBLE, right, 0, 1, MPI.DOUBLE);
            window.fence(MPI.MODE_NOSTORE | MPI.MODE_NOSUCCEED);
            diffuse(row);
        }
        window.free();

        double[] heat = {0};
        for (int cell = 1; cell <= CELLS; cell++) heat[0] += row.get(cell);
        world.allReduce(heat, 1, MPI.DOUBLE, MPI.SUM);
        if (rank == 0) System.out.println("heat " + heat[0]);
        MPI.Finalize();
    }

    static void diffuse(DoubleBuffer row) {
        double[] next = new double[CELLS + 2];
        for (int cell = 1; cell <= CELLS; cell++) {
            next[cell] = (row.get(cell - 1) + 2 * row.get(cell) + row.get(cell + 1)) / 4;
        }
        for (int cell = 1; cell <= CELLS; cell++) row.put(cell, next[cell]);
    }
}
