// expect: deadlock|collective-mismatch size=2
// A break is missing, so rank 1 meets once too often.
import static mpi.MPI.*;

public class FallThroughFaulty {
    public static void main(String... args) {
        Init(args);
        int data[] = {0};
        switch (COMM_WORLD.Rank()) {
            case 0:
                COMM_WORLD.Send(data, 0, 1, INT, 1, 'a');
            default:
                COMM_WORLD.Barrier();
                break;
            case 1:
                COMM_WORLD.Recv(data, 0, 1, INT, 0, 0x61);
                COMM_WORLD.Barrier();
                // falls through
            case -1:
                COMM_WORLD.Bcast(data, 0, 1, INT, 0);
        }
        Finalize();
    }
}
