// expect: clean
// However far the workers run ahead, only one message of each fits the tag of a round.
import mpi.*;

public class TagsCountRoundsOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        int workers = MPI.COMM_WORLD.Size() - 1;
        int[] value = {rank};
        for (int i = 0; rank == 0 && i < 10 * workers; i++) {
            Status status = MPI.COMM_WORLD.Recv(value, 0, 1, MPI.INT, MPI.ANY_SOURCE, i / workers);
            if (value[0] != status.source) System.exit(1);
        }
        for (int round = 0; rank != 0 && round < 10; round++) MPI.COMM_WORLD.Send(value, 0, 1, MPI.INT, 0, round);
        MPI.Finalize();
    }
}
