// expect: window-race
// The message follows only a local flush, so the data may not be there yet.
import java.nio.IntBuffer;
import mpi.*;

public class WindowAnnouncedTooSoon {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        IntBuffer exposed = MPI.newIntBuffer(4), own = MPI.newIntBuffer(2);
        Win window = new Win(exposed, 4, 1, MPI.INFO_NULL, world);
        int[] note = new int[1];
        window.lockAll(0);
        for (int round = 0; round < 3; round++) {
            if (rank == 0) {
                window.put(own, 1, MPI.INT, 1, 0, 1, MPI.INT);
                window.flushLocal(1);
                world.send(note, 1, MPI.INT, 1, 0);
                world.recv(note, 1, MPI.INT, 1, 0);
            } else if (rank == 1) {
                world.recv(note, 1, MPI.INT, 0, 0);
                window.sync();
                System.out.println(exposed.get(0)); // <- here
                world.send(note, 1, MPI.INT, 0, 0);
            }
        }
        window.unlockAll();
        window.free();
        MPI.Finalize();
    }
}
