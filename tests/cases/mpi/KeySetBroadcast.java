// expect: invalid-argument
// The keys of a map are sent as the view that `keySet` gives.
import java.util.*;
import mpi.*;

public class KeySetBroadcast {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Map<String, Integer> counts = new HashMap<>();
        counts.put("rank", 1);
        Object[] box = {counts.keySet()};
        world.Bcast(box, 0, 1, MPI.OBJECT, 0); // <- here
        MPI.Finalize();
    }
}
