// expect: deadlock
// The word is spelt in two ways.
import mpi.*;

public class StopWordCapitalised {
    static Intracomm world;

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        String[] line = new String[1];
        if (rank == 0) {
            for (String word : new String[] {"hello", "world", "Bye"}) {
                for (int w = 1; w < size; w++) world.Send(new String[] {word}, 0, 1, MPI.OBJECT, w, 0);
            }
        } else {
            do {
                world.Recv(line, 0, 1, MPI.OBJECT, 0, 0);
            } while (!line[0].equals("bye"));
        }
        MPI.Finalize();
    }
}
