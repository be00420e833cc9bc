// expect: clean assumes=silent-library
// A class that no file declares is taken for one of the library that is imported whole.
import mpi.*;
import org.json.*;

public class ClassOfWildcardImport {
    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        new Absent().run();
        world.Barrier();
        MPI.Finalize();
    }
}
