// expect: clean all-sizes
// Each stage drops some of the lines that it is sent, until a stop tag comes down from the last rank.
import mpi.*;

public class FiltersDownwards {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        int[] line = {0};
        if (rank == size - 1) {
            for (line[0] = 0; line[0] < 5; line[0]++) MPI.COMM_WORLD.Send(line, 0, 1, MPI.INT, rank - 1, 1);
        } else {
            while (MPI.COMM_WORLD.Recv(line, 0, 1, MPI.INT, rank + 1, MPI.ANY_TAG).tag != 2) {
                if (rank > 0 && line[0] % 7 != rank % 7) MPI.COMM_WORLD.Send(line, 0, 1, MPI.INT, rank - 1, 1);
            }
        }
        if (rank > 0) MPI.COMM_WORLD.Send(line, 0, 1, MPI.INT, rank - 1, 2);
        MPI.Finalize();
    }
}
