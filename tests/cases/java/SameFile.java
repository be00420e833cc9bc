// expect: clean
// Every rank reads the number of rounds from one file.
import java.util.*;
import mpi.*;

public class SameFile {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        Scanner input = new Scanner(new java.io.File("rounds.txt"));
        int rounds = input.nextInt();
        for (int round = 0; round < rounds; round++) world.Barrier();
        MPI.Finalize();
    }
}
