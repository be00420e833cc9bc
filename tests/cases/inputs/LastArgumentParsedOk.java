// expect: clean
// The last argument is the user's. To give none is no fault.
import mpi.*;

public class LastArgumentParsedOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int order = Integer.parseInt(args[args.length - 1]);
        System.out.println(order);
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
