// expect: clean
// A benchmark with a million identical rounds.
import mpi.*;

public class MillionRounds {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        byte[] message = new byte[1024];
        for (int round = 0; round < 1000000; round++) {
            if (rank == 0) {
                world.Send(message, 0, message.length, MPI.BYTE, 1, 0);
                world.Recv(message, 0, message.length, MPI.BYTE, 1, 0);
            } else if (rank == 1) {
                world.Recv(message, 0, message.length, MPI.BYTE, 0, 0);
                world.Send(message, 0, message.length, MPI.BYTE, 0, 0);
            }
            if (rank == 0 && round % 1000 == 0) System.out.println(round);
        }
        MPI.Finalize();
    }
}
