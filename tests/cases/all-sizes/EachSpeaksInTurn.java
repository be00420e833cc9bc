// expect: clean all-sizes
// Every rank sends to all the others in its turn.
import mpi.*;

public class EachSpeaksInTurn {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] word = {rank};
        for (int speaker = 0; speaker < size; speaker++) {
            if (speaker == rank) {
                for (int listener = 0; listener < size; listener++) {
                    if (listener != rank) world.Send(word, 0, 1, MPI.INT, listener, 0);
                }
            } else {
                world.Recv(word, 0, 1, MPI.INT, speaker, 0);
            }
        }
        MPI.Finalize();
    }
}
