// expect: clean
// A copy of the keys of a map is sent.
import java.util.*;
import mpi.*;

public class KeySetBroadcastOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Map<String, Integer> counts = new HashMap<>();
        counts.put("rank", 1);
        Object[] box = {new HashSet<>(counts.keySet())};
        world.Bcast(box, 0, 1, MPI.OBJECT, 0);
        MPI.Finalize();
    }
}
