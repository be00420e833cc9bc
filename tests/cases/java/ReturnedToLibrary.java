// expect: collective-mismatch
// A library gives back the array that a lambda returned to it, and only rank 0 writes to it.
import java.io.*;
import mpi.*;

public class ReturnedToLibrary {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int[] flag = {0};
        ThreadLocal<int[]> own = ThreadLocal.withInitial(() -> flag);
        if (MPI.COMM_WORLD.Rank() == 0) own.get()[0] = 1;
        if (flag[0] == 1) MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
