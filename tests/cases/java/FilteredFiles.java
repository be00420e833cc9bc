// expect: collective-mismatch uncertain
// Each rank counts the files that end in its own number.
import java.io.*;
import mpi.*;

public class FilteredFiles {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        String ending = "." + me;
        File[] files = new File("data").listFiles((folder, name) -> name.endsWith(ending));
        if (files.length > 2) world.Barrier();
        MPI.Finalize();
    }
}
