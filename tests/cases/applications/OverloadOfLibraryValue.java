// expect: clean assumes=silent-library
// The type of a library's result is not known, but all ranks call the same overload of the sum, whichever that is.
import gnu.trove.Counter;
import gnu.trove.CounterException;
import mpi.*;

public class OverloadOfLibraryValue {
    static int sum(int part) {
        int[] total = new int[1];
        MPI.COMM_WORLD.Allreduce(new int[] {part}, 0, total, 0, 1, MPI.INT, MPI.SUM);
        return total[0];
    }

    static double sum(double part) {
        double[] total = new double[1];
        MPI.COMM_WORLD.Allreduce(new double[] {part}, 0, total, 0, 1, MPI.DOUBLE, MPI.SUM);
        return total[0];
    }

    static void fail(String message) { throw new IllegalStateException(message); }

    static void fail(Exception cause) { throw new IllegalStateException(cause); }

    public static void main(String[] args) {
        MPI.Init(args);
        Counter hits = new Counter(MPI.COMM_WORLD.Rank());
        System.out.println(sum(hits.get()));
        MPI.Finalize();
        try {
            hits.close();
        } catch (CounterException trouble) {
            fail(trouble.getMessage());
        }
    }
}
