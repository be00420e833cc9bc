// expect: clean
// A set in its natural order has no comparator to serialise.
import java.io.*;
import java.util.*;
import mpi.*;

public class ComparatorSentOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Object[] box = {new TreeSet<String>()};
        world.Bcast(box, 0, 1, MPI.OBJECT, 0);
        MPI.Finalize();
    }
}
