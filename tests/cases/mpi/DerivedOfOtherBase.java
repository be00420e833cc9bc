// expect: invalid-argument
// A datatype made of doubles is used on an array of ints.
import mpi.*;

public class DerivedOfOtherBase {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Datatype triple = Datatype.Contiguous(3, MPI.DOUBLE);
        triple.Commit();
        world.Bcast(new int[3], 0, 1, triple, 0); // <- here
        MPI.Finalize();
    }
}
