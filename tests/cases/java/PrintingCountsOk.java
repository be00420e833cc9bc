// expect: clean
// `printf` calls a `toString` that counts, on every rank.
import mpi.*;

public class PrintingCountsOk {
    static int shown;
    static class Cell { public String toString() { shown++; return "cell"; } }

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        if (true) System.out.printf("%s%n", new Cell());
        if (shown > 0) world.Barrier();
        MPI.Finalize();
    }
}
