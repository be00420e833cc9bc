// expect: clean proved assumes=loop-ends
// A library runs a lambda with a loop that need not end.
import java.util.List;
import mpi.*;

public class LambdaLoopInContract {
    //@ future barrier();
    static void meet() throws MPIException {
        List.of(3, 4).forEach(start -> {
            for (int n = start; n != 1; ) n = n % 2 == 0 ? n / 2 : 3 * n + 1;
        });
        MPI.COMM_WORLD.Barrier();
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        meet();
        MPI.Finalize();
    }
}
