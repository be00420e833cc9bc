// expect: deadlock|lifecycle|collective-mismatch size=2
// The master leaves at the end of its file.
import java.io.*;
import mpi.*;

public class ReadsUntilItThrowsAndReturns {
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
                return;
            }
        }
        world.Bcast(count, 0, 1, MPI.INT, 0);
        MPI.Finalize();
    }
}
