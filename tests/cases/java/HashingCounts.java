// expect: collective-mismatch or-assumed
// A set calls a `hashCode` that counts, on the root only.
import java.util.*;
import java.security.*;
import mpi.*;

public class HashingCounts {
    static int asked;
    static class Key { public int hashCode() { asked++; return 1; } }

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        Set<Key> seen = new HashSet<>();
        if (me == 0) seen.add(new Key());
        if (asked > 0) world.Barrier();
        MPI.Finalize();
    }
}
