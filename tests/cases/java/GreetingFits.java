// expect: clean
// The receive has room for the text with the rank in it.
import mpi.*;

public class GreetingFits {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        if (rank != 0) {
            String greeting = "Hello from " + rank;
            char[] text = greeting.toCharArray();
            world.Send(text, 0, text.length, MPI.CHAR, 0, 0);
        }
        for (int source = 1; rank == 0 && source < size; source++) world.Recv(new char[40], 0, 40, MPI.CHAR, source, 0);
        MPI.Finalize();
    }
}
