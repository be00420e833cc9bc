// expect: collective-mismatch uncertain
// The root alone changes a setting that decides a barrier.
import java.io.*;
import java.util.*;
import mpi.*;

public class SettingsDrift {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        Properties p = new Properties();
        try (FileInputStream in = new FileInputStream("run.properties")) { p.load(in); }
        if (me == 0) p.setProperty("steps", "9");
        int steps = Integer.parseInt(p.getProperty("steps", "3").trim());
        if (steps > 4) world.Barrier();
        MPI.Finalize();
    }
}
