// expect: clean assumes=loop-ends
// The loop asks whether there is more input, and never reads it.
import java.util.Scanner;
import mpi.*;

public class AsksButNeverReads {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        Scanner in = new Scanner(args[3]);
        while (in.hasNext()) System.out.println(rank);
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
