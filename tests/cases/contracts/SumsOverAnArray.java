// expect: clean proved
// Loops are proved to compute a sum, a maximum and a count.
import mpi.*;

public class SumsOverAnArray {
    //@ ensures \result == (\sum int i; 0 <= i && i < values.length; values[i]);
    static int total(int[] values) {
        int total = 0;
        //@ loop_invariant 0 <= k && k <= values.length && total == (\sum int i; 0 <= i && i < k; values[i]);
        for (int k = 0; k < values.length; k++) total += values[k];
        return total;
    }

    //@ requires values.length > 0;
    //@ ensures \result == (\max int i; 0 <= i && i < values.length; values[i]);
    static int largest(int[] values) {
        int best = values[0];
        //@ loop_invariant 1 <= k && k <= values.length && best == (\max int i; 0 <= i && i < k; values[i]);
        for (int k = 1; k < values.length; k++) best = Math.max(best, values[k]);
        return best;
    }

    //@ ensures \result == (\num_of int i; 0 <= i && i < values.length; values[i] < 0);
    static int negatives(int[] values) {
        int count = 0;
        //@ loop_invariant 0 <= k && k <= values.length && count == (\num_of int i; 0 <= i && i < k; values[i] < 0);
        for (int k = 0; k < values.length; k++) if (values[k] < 0) count++;
        return count;
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
