// expect: deadlock|collective-mismatch uncertain
// Each rank reads its own standard input.
import java.util.*;
import mpi.*;

public class SameFileOwnInput {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        Scanner input = new Scanner(System.in);
        int rounds = input.nextInt();
        for (int round = 0; round < rounds; round++) world.Barrier();
        MPI.Finalize();
    }
}
