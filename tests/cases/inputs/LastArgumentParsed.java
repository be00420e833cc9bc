// expect: exception
// The third argument is the name of the device, whatever the user gives.
import mpi.*;

public class LastArgumentParsed {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int order = Integer.parseInt(args[2]); // <- here
        System.out.println(order);
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
