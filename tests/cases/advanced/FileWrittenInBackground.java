// expect: clean
// A buffer is refilled once the write that uses it is complete.
import java.nio.IntBuffer;
import mpi.*;

public class FileWrittenInBackground {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        File file = new File(world, "background.bin", MPI.MODE_CREATE | MPI.MODE_WRONLY | MPI.MODE_DELETE_ON_CLOSE);
        IntBuffer block = MPI.newIntBuffer(2);
        Request request = file.iWriteAt(8L * rank, block, 2, MPI.INT);
        int old = block.get(0);
        request.waitFor();
        block.put(0, old + 1);
        file.close();
        MPI.Finalize();
    }
}
