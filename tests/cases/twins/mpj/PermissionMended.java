// expect: clean proved
// It joins first.
import mpi.*;

public class PermissionMended {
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
        helper.join();
        counted++;
        world.Barrier();
        MPI.Finalize();
    }
}
