// expect: clean assumes=bounded-search,valid-arguments
// The master forwards lines until the file ends.
import java.io.*;
import mpi.*;

public class LinesOfAFile {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] length = new int[1];
        if (rank == 0) {
            try (BufferedReader reader = new BufferedReader(new FileReader("input.txt"))) {
                for (String line; (line = reader.readLine()) != null; ) {
                    length[0] = line.length();
                    world.Send(length, 0, 1, MPI.INT, 1, 0);
                    world.Send(line.toCharArray(), 0, length[0], MPI.CHAR, 1, 1);
                }
            }
            world.Send(new int[] {-1}, 0, 1, MPI.INT, 1, 0);
        } else if (rank == 1) {
            while (true) {
                world.Recv(length, 0, 1, MPI.INT, 0, 0);
                if (length[0] < 0) break;
                world.Recv(new char[length[0]], 0, length[0], MPI.CHAR, 0, 1);
            }
        }
        MPI.Finalize();
    }
}
