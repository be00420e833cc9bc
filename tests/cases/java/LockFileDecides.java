// expect: collective-mismatch uncertain
// Only the rank that creates the lock file goes on.
import java.io.*;
import java.nio.file.*;
import java.util.*;
import mpi.*;

public class LockFileDecides {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Path path = Paths.get("input.txt");
        if (!Files.exists(path) || path.toFile().length() == 0) { MPI.Finalize(); return; }
        List<String> lines = Files.readAllLines(path);
        if (!new File("lock").createNewFile()) { MPI.Finalize(); return; }
        if (lines.size() > 3) world.Barrier();
        MPI.Finalize();
    }
}
