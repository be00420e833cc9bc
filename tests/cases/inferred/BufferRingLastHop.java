// expect: buffering-deadlock|unreceived-message size=2
// Nobody takes the token off the ring.
import java.nio.*;
import mpi.*;

public class BufferRingLastHop {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        int size = world.getSize();
        IntBuffer hops = MPI.newIntBuffer(1);
        int next = (rank + 1) % size, previous = (rank + size - 1) % size;
        if (rank == 0) {
            hops.put(0, 5);
            world.send(hops, 1, MPI.INT, next, 0);
        }
        while (true) {
            world.recv(hops, 1, MPI.INT, previous, 0);
            if (rank == 0) hops.put(0, hops.get(0) - 1);
            world.send(hops, 1, MPI.INT, next, 0);
            if (hops.get(0) == 0) break;
        }
        MPI.Finalize();
    }
}
