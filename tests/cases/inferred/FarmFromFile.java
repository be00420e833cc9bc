// expect: clean
// A farm over the lines of a file, however many there are.
import java.util.*;
import mpi.*;

public class FarmFromFile {
    static final int WORK = 1, STOP = 2;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if (rank == 0) {
            List<String> lines = java.nio.file.Files.readAllLines(java.nio.file.Path.of("words.txt"));
            int next = 0, active = size - 1;
            while (active > 0) {
                int worker = world.Recv(new int[1], 0, 1, MPI.INT, MPI.ANY_SOURCE, 0).source;
                if (next < lines.size()) {
                    world.Send(new String[] {lines.get(next++)}, 0, 1, MPI.OBJECT, worker, WORK);
                } else {
                    world.Send(new String[0], 0, 0, MPI.OBJECT, worker, STOP);
                    active--;
                }
            }
        } else {
            String[] line = {""};
            do {
                world.Send(new int[] {line[0].length()}, 0, 1, MPI.INT, 0, 0);
            } while (world.Recv(line, 0, 1, MPI.OBJECT, 0, MPI.ANY_TAG).tag == WORK);
        }
        MPI.Finalize();
    }
}
