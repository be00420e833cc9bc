// expect: clean
// A receive of eight bytes fills only four chars.
import java.nio.CharBuffer;
import mpi.*;

public class CharsReceivedAsBytesOk {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        CharBuffer chars = MPI.newCharBuffer(8);
        if (world.getRank() == 0) world.send(chars, 8, MPI.BYTE, 1, 0);
        if (world.getRank() == 1) {
            Request request = world.iRecv(chars, 8, MPI.BYTE, 0, 0);
            chars.put(4, 'a');
            request.waitFor();
        }
        MPI.Finalize();
    }
}
