// expect: clean
// The master reads numbers until the stream throws.
import java.io.*;
import mpi.*;

public class ReadsUntilItThrows {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int[] count = {0};
        if (rank == 0) {
            try (DataInputStream input = new DataInputStream(new FileInputStream("numbers.bin"))) {
                while (true) count[0] += input.readInt();
            } catch (EOFException end) {
                System.out.println("read it all");
            }
        }
        world.Bcast(count, 0, 1, MPI.INT, 0);
        MPI.Finalize();
    }
}
