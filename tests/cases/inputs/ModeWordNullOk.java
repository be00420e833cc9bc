// expect: clean
// Only the root checks its table.
import java.util.*;
import mpi.*;

public class ModeWordNullOk {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] table = rank == 0 ? new int[size] : null;
        if (rank == 0 && own.length > 0 && own[0].equalsIgnoreCase("check")) {
            System.out.println(table.length);
        }
        world.Barrier();
        MPI.Finalize();
    }
}
