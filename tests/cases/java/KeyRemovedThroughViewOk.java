// expect: clean
// The root only walks the view of the keys.
import java.io.*;
import java.util.*;
import mpi.*;

public class KeyRemovedThroughViewOk {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        Properties p = new Properties();
        p.load(new FileReader("run.properties"));
        if (me == 0) for (Object key : p.keySet()) System.out.println(key);
        if (p.containsKey("sync")) world.Barrier();
        MPI.Finalize();
    }
}
