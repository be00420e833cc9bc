// expect: clean assumes=valid-arguments
// The number of entries is counted by one loop, and they are sent by another.
import java.util.*;
import mpi.*;

public class SendsNonZeros {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        double[] cells = new double[20000];
        for (int i = 0; i < cells.length; i++) cells[i] = Math.random() < 0.1 ? 1 : 0;
        int[] count = new int[1];
        if (rank == 1) {
            List<Integer> positions = new ArrayList<>();
            for (int i = 0; i < cells.length; i++) {
                if (cells[i] != 0) positions.add(i);
            }
            count[0] = positions.size();
            world.Send(count, 0, 1, MPI.INT, 0, 0);
            for (int position : positions) world.Send(cells, position, 1, MPI.DOUBLE, 0, 1);
        } else if (rank == 0) {
            world.Recv(count, 0, 1, MPI.INT, 1, 0);
            for (int i = 0; i < count[0]; i++) world.Recv(cells, i, 1, MPI.DOUBLE, 1, 1);
        }
        MPI.Finalize();
    }
}
