// expect: clean assumes=no-side-effect
// A set calls a `hashCode` that counts, on every rank.
import java.util.*;
import java.security.*;
import mpi.*;

public class HashingCountsOk {
    static int asked;
    static class Key { public int hashCode() { asked++; return 1; } }

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Set<Key> seen = new HashSet<>();
        if (true) seen.add(new Key());
        if (asked > 0) world.Barrier();
        MPI.Finalize();
    }
}
