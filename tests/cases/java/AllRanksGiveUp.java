// expect: clean
// Every rank reads the file, so all leave or none does.
import java.io.*;
import java.util.*;
import mpi.*;

public class AllRanksGiveUp {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] count = {0};
        try {
            count[0] = new Scanner(new File("input.txt")).nextInt();
        } catch (FileNotFoundException e) {
            MPI.Finalize();
            return;
        }
        world.Bcast(count, 0, 1, MPI.INT, 0);
        MPI.Finalize();
    }
}
