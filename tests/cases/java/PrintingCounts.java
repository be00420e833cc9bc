// expect: collective-mismatch
// `printf` calls a `toString` that counts, on the root only.
import mpi.*;

public class PrintingCounts {
    static int shown;
    static class Cell { public String toString() { shown++; return "cell"; } }

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        if (me == 0) System.out.printf("%s%n", new Cell());
        if (shown > 0) world.Barrier();
        MPI.Finalize();
    }
}
