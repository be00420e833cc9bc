// expect: clean assumes=valid-arguments
// A command is formatted, sent as bytes, split and parsed.
import mpi.*;

public class TextCommand {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        if (world.getRank() == 0) {
            String command = new StringBuilder("ECHO").append(String.format(" %d", 7)).toString();
            byte[] bytes = command.getBytes();
            world.send(bytes, bytes.length, MPI.BYTE, 1, 0);
            world.recv(new int[1], 1, MPI.INT, 1, 7);
        } else if (world.getRank() == 1) {
            byte[] bytes = new byte[20];
            String[] words = new String(bytes, 0, world.recv(bytes, 20, MPI.BYTE, 0, 0).getCount(MPI.BYTE)).split(" ");
            if (words[0].equals("ECHO")) world.send(new int[1], 1, MPI.INT, 0, Integer.parseInt(words[1]));
        }
        MPI.Finalize();
    }
}
