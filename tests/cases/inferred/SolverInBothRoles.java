// expect: clean
// The master and the workers have a loop each, and both test a norm of gathered data.
import mpi.*;

public class SolverInBothRoles {
    static double norm(double[] values) {
        double sum = 0;
        for (double value : values) sum += value * value;
        return Math.sqrt(sum);
    }

    static void iterate(double[] mine, double[] all) {
        do {
            for (int i = 0; i < mine.length; i++) mine[i] = Math.random() * all[i];
            MPI.COMM_WORLD.Allgather(mine, 0, mine.length, MPI.DOUBLE, all, 0, mine.length, MPI.DOUBLE);
        } while (norm(all) > 1e-9);
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        int size = MPI.COMM_WORLD.Size();
        double[] mine = new double[100], all = new double[100 * size];
        if (rank == 0) {
            long start = System.nanoTime();
            iterate(mine, all);
            System.out.println(System.nanoTime() - start);
        } else {
            iterate(mine, all);
        }
        MPI.Finalize();
    }
}
