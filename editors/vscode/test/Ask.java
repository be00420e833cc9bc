import java.io.*;
import mpi.*;

/** Rank 0 greets whoever is at the keyboard, and then waits for a message that nobody sends. */
public class Ask {
    public static void main(String[] args) throws Exception {
        String[] own = MPI.Init(args);
        if (MPI.COMM_WORLD.Rank() == 0) {
            System.out.println(MPI.COMM_WORLD.Size() + " ranks got " + String.join("+", own));
            System.out.println("Hello, " + new BufferedReader(new InputStreamReader(System.in)).readLine());
            MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, 1, 0);
        }
        MPI.Finalize();
    }
}
