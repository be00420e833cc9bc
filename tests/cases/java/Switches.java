// expect: clean
// Switch statements, expressions and labels steer.
import mpi.*;

public class Switches {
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
                    continue outer;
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
