// expect: clean
// All ranks read one file, and the root writes another.
import java.nio.file.*;
import java.util.*;
import mpi.*;

public class LockFileDecidesOk {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        Path path = Paths.get("input.txt");
        if (!Files.exists(path) || path.toFile().length() == 0) { MPI.Finalize(); return; }
        List<String> lines = Files.readAllLines(path);
        if (me == 0) Files.writeString(path.resolveSibling("out.txt"), "n=" + lines.size());
        if (lines.size() > 3) world.Barrier();
        MPI.Finalize();
    }
}
