// expect: clean all-sizes
// The children are first collected in a list.
import java.util.ArrayList;
import java.util.List;
import mpi.*;

public class ChildrenInAList {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        List<Integer> children = new ArrayList<>();
        for (int child = 2 * rank + 1; child <= 2 * rank + 2; child++) {
            if (child < size) children.add(child);
        }
        int[] value = {rank};
        for (int child : children) world.Recv(value, 0, 1, MPI.INT, child, 0);
        if (rank > 0) world.Send(value, 0, 1, MPI.INT, (rank - 1) / 2, 0);
        MPI.Finalize();
    }
}
