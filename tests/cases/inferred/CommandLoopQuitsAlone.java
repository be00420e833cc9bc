// expect: deadlock|collective-mismatch size=2 uncertain
// The root quits without a word.
import java.util.*;
import mpi.*;

public class CommandLoopQuitsAlone {
    static final int QUIT = 0, SUM = 1, SYNC = 2;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        Scanner input = new Scanner(System.in);
        int[] code = new int[1];
        commands:
        while (true) {
            if (rank == 0) {
                String line = input.nextLine();
                if (line.isEmpty()) break;
                code[0] = line.equals("sum") ? SUM : line.equals("sync") ? SYNC : QUIT;
            }
            world.Bcast(code, 0, 1, MPI.INT, 0);
            switch (code[0]) {
                case SUM -> world.Reduce(new int[] {rank}, 0, new int[1], 0, 1, MPI.INT, MPI.SUM, 0);
                case SYNC -> world.Barrier();
                default -> {
                    break commands;
                }
            }
        }
        MPI.Finalize();
    }
}
