// expect: collective-mismatch uncertain
// The root removes a setting through the view of the keys.
import java.io.*;
import java.util.*;
import mpi.*;

public class KeyRemovedThroughView {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        Properties p = new Properties();
        p.load(new FileReader("run.properties"));
        if (me == 0) p.keySet().remove("sync");
        if (p.containsKey("sync")) world.Barrier();
        MPI.Finalize();
    }
}
