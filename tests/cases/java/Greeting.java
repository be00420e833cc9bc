// expect: clean
// A string is sent as characters.
import mpi.*;

public class Greeting {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        if (rank == 0) {
            char[] text = "Hello, there".toCharArray();
            for (int w = 1; w < size; w++) world.Send(text, 0, text.length, MPI.CHAR, w, 0);
        } else {
            world.Recv(new char[20], 0, 20, MPI.CHAR, 0, 0);
        }
        MPI.Finalize();
    }
}
