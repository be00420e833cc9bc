// expect: permission
// The main thread writes a field that it has handed to another thread.
import mpi.*;

public class PermissionFaulty {
    static int counted;

    //@ requires Perm(counted, 1);
    //@ ensures Perm(counted, 1);
    static void count() {
        counted++;
    }

    //@ future barrier();
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Thread helper = new Thread(() -> count());
        helper.start();
        counted++; // <- here
        helper.join();
        world.barrier();
        MPI.Finalize();
    }
}
