// expect: invalid-argument
// The second item of a list that is sent is a `StringTokenizer`, which is not serialisable.
import java.util.*;
import mpi.*;

public class UnserialisableSecondItem {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        List<Object> items = new ArrayList<>();
        items.add(new Random(1));
        items.add(new StringTokenizer("a b"));
        world.Bcast(new Object[] {items}, 0, 1, MPI.OBJECT, 0); // <- here
        MPI.Finalize();
    }
}
