// expect: clean
// Cases of a switch fall through, and the default stands in the middle.
import static mpi.MPI.*;

public class FallThrough {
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
                break;
            case -1:
                COMM_WORLD.Bcast(data, 0, 1, INT, 0);
        }
        Finalize();
    }
}
