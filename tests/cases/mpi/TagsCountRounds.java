// expect: deadlock
// The workers give their last two messages the same tag, so the last round gets none.
import mpi.*;

public class TagsCountRounds {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        int workers = MPI.COMM_WORLD.Size() - 1;
        int[] value = {rank};
        for (int i = 0; rank == 0 && i < 10 * workers; i++) {
            Status status = MPI.COMM_WORLD.Recv(value, 0, 1, MPI.INT, MPI.ANY_SOURCE, i / workers);
            if (value[0] != status.source) System.exit(1);
        }
        for (int round = 0; rank != 0 && round < 10; round++) MPI.COMM_WORLD.Send(value, 0, 1, MPI.INT, 0, Math.min(round, 8));
        MPI.Finalize();
    }
}
