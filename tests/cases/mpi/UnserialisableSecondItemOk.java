// expect: clean
// Both items of a list that is sent are serialisable.
import java.util.*;
import mpi.*;

public class UnserialisableSecondItemOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        List<Object> items = new ArrayList<>();
        items.add(new Random(1));
        items.add(new java.awt.Point(1, 2));
        world.Bcast(new Object[] {items}, 0, 1, MPI.OBJECT, 0);
        MPI.Finalize();
    }
}
