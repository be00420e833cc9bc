// expect: exception size=2
// With the word "check", every rank uses a table that only the root has made.
import java.util.*;
import mpi.*;

public class ModeWordNull {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] table = rank == 0 ? new int[size] : null;
        if (own.length > 0 && own[0].equalsIgnoreCase("check")) {
            System.out.println(table.length); // <- here
        }
        world.Barrier();
        MPI.Finalize();
    }
}
