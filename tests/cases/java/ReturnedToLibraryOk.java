// expect: clean
// A library gives back the array that a lambda returned to it, and rank 0 broadcasts what it writes to it.
import java.io.*;
import mpi.*;

public class ReturnedToLibraryOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int[] flag = {0};
        ThreadLocal<int[]> own = ThreadLocal.withInitial(() -> flag);
        if (MPI.COMM_WORLD.Rank() == 0) own.get()[0] = 1;
        MPI.COMM_WORLD.Bcast(flag, 0, 1, MPI.INT, 0);
        if (flag[0] == 1) MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
