// expect: clean assumes=valid-arguments
// The number of steps travels in packed data.
import mpi.*;

public class PackedSteps {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        byte[] packed = new byte[64];
        int[] steps = {world.getRank() == 0 ? 20 : 0};
        if (world.getRank() == 0) {
            int end = world.pack(steps, 1, MPI.INT, packed, world.pack(new double[1], 1, MPI.DOUBLE, packed, 0));
            for (int other = 1; other < world.getSize(); other++) world.send(packed, end, MPI.PACKED, other, 0);
        } else {
            world.recv(packed, 64, MPI.PACKED, 0, 0);
            world.unpack(packed, world.unpack(packed, 0, new double[1], 1, MPI.DOUBLE), steps, 1, MPI.INT);
        }
        for (int step = 0; step < steps[0]; step++) world.barrier();
        MPI.Finalize();
    }
}
