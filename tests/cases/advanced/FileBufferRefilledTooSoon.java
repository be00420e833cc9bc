// expect: buffer-in-use size=2
// The buffer is changed while the write may still be reading it.
import java.nio.IntBuffer;
import mpi.*;

public class FileBufferRefilledTooSoon {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        File file = new File(world, "background.bin", MPI.MODE_CREATE | MPI.MODE_WRONLY | MPI.MODE_DELETE_ON_CLOSE);
        IntBuffer block = MPI.newIntBuffer(2);
        Request request = file.iWriteAt(8L * rank, block, 2, MPI.INT);
        int old = block.get(0);
        block.put(0, old + 1);
        request.waitFor();
        file.close();
        MPI.Finalize();
    }
}
