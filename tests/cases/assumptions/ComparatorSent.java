// expect: invalid-argument or-assumed
// A sorted set is serialised with its comparator, which is not serializable.
import java.io.*;
import java.util.*;
import mpi.*;

public class ComparatorSent {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Object[] box = {new TreeSet<String>((one, other) -> one.length() - other.length())};
        world.Bcast(box, 0, 1, MPI.OBJECT, 0);
        MPI.Finalize();
    }
}
