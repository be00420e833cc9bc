// expect: clean proved
// A library runs a lambda with a loop that counts.
import java.util.List;
import mpi.*;

public class LambdaLoopInContractOk {
    //@ future barrier();
    static void meet() throws MPIException {
        List.of(3, 4).forEach(end -> {
            for (int n = 0; n < end; n++) System.out.println(n);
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
