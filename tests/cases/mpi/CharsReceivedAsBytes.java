// expect: buffer-in-use
// A char is written while a receive of eight bytes is filling it.
import java.nio.CharBuffer;
import mpi.*;

public class CharsReceivedAsBytes {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        CharBuffer chars = MPI.newCharBuffer(8);
        if (world.getRank() == 0) world.send(chars, 8, MPI.BYTE, 1, 0);
        if (world.getRank() == 1) {
            Request request = world.iRecv(chars, 8, MPI.BYTE, 0, 0);
            chars.put(3, 'a'); // <- here
            request.waitFor();
        }
        MPI.Finalize();
    }
}
