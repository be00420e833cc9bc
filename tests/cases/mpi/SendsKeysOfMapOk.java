// expect: clean
// The views of a ConcurrentHashMap are serialisable.
import java.util.*;
import java.util.concurrent.ConcurrentHashMap;
import mpi.*;

public class SendsKeysOfMapOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        Map<Integer, Integer> table = new ConcurrentHashMap<>();
        table.put(1, 2);
        Object[] box = {table.keySet()};
        if (rank == 0) MPI.COMM_WORLD.Send(box, 0, 1, MPI.OBJECT, 1, 0);
        if (rank == 1) MPI.COMM_WORLD.Recv(box, 0, 1, MPI.OBJECT, 0, 0);
        MPI.Finalize();
    }
}
