// expect: invalid-argument
// The keys of a HashMap are a view that is not serialisable.
import java.util.*;
import mpi.*;

public class SendsKeysOfMap {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        Map<Integer, Integer> table = new HashMap<>();
        table.put(1, 2);
        Object[] box = {table.keySet()};
        if (rank == 0) MPI.COMM_WORLD.Send(box, 0, 1, MPI.OBJECT, 1, 0); // <- here
        if (rank == 1) MPI.COMM_WORLD.Recv(box, 0, 1, MPI.OBJECT, 0, 0);
        MPI.Finalize();
    }
}
