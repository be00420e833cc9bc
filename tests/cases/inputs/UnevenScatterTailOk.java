// expect: clean assumes=stated
// The precondition rules out counts that the size does not divide.
import java.util.*;
import mpi.*;

public class UnevenScatterTailOk {
    //@ requires args.length > 3 ==> parse_int(args[3]) % \size == 0;
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int n = Integer.parseInt(own[0]);
        int[] results = new int[n / size * size];
        for (int i = 0; i < n; i++) results[i] = i;
        world.Barrier();
        MPI.Finalize();
    }
}
