// expect: clean
// A rank polls a request without completing it, reads what came, and then waits for it.
import java.nio.IntBuffer;
import mpi.*;

public class StatusBeforeWait {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        IntBuffer rounds = MPI.newIntBuffer(1);
        if (rank == 1) {
            Request request = world.iRecv(rounds, 1, MPI.INT, 0, 0);
            while (request.getStatus() == null) Thread.onSpinWait();
            for (int k = 0; k < rounds.get(0); k++) world.send(new int[1], 1, MPI.INT, 0, 1);
            request.waitFor();
        } else if (rank == 0) {
            world.send(rounds.put(0, 1), 1, MPI.INT, 1, 0);
            world.recv(new int[1], 1, MPI.INT, 1, 1);
        }
        MPI.Finalize();
    }
}
