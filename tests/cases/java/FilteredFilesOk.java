// expect: clean
// All ranks count the files that pass one filter.
import java.io.*;
import mpi.*;

public class FilteredFilesOk {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        String ending = ".csv";
        File[] files = new File("data").listFiles((folder, name) -> name.endsWith(ending));
        if (files.length > 2) world.Barrier();
        MPI.Finalize();
    }
}
