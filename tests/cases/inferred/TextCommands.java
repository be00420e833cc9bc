// expect: clean
// The commands travel as text.
import mpi.*;

public class TextCommands {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        String[] command = {""};
        if (rank == 0) {
            for (String own : new String[] {"add", "add", "quit"}) {
                for (int w = 1; w < size; w++) world.Send(new String[] {own}, 0, 1, MPI.OBJECT, w, 0);
            }
        } else {
            while (!command[0].equals("quit")) world.Recv(command, 0, 1, MPI.OBJECT, 0, 0);
        }
        MPI.Finalize();
    }
}
