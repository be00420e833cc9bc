// expect: deadlock size=2
// Rank 0 falls through into the receive.
import mpi.*;

public class SwitchesFallThrough {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int rounds = switch (rank) {
            case 0, 1 -> 2;
            default -> {
                yield 0;
            }
        };
        outer:
        for (int round = 0; ; round++) {
            switch (round < rounds ? rank : -1) {
                case 0:
                    world.Send(new int[1], 0, 1, MPI.INT, 1, round);
                case 1:
                    world.Recv(new int[1], 0, 1, MPI.INT, 0, round);
                    break;
                default:
                    break outer;
            }
        }
        MPI.Finalize();
    }
}
