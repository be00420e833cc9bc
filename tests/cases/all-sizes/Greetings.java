// expect: clean all-sizes
// The root hears from each rank in order, probing for the length.
import mpi.*;

public class Greetings {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        if (rank != 0) {
            char[] text = ("hello from " + rank).toCharArray();
            world.Send(text, 0, text.length, MPI.CHAR, 0, 0);
        } else {
            for (int source = 1; source < size; source++) {
                int length = world.Probe(source, 0).Get_count(MPI.CHAR);
                char[] text = new char[length];
                world.Recv(text, 0, length, MPI.CHAR, source, 0);
            }
        }
        MPI.Finalize();
    }
}
