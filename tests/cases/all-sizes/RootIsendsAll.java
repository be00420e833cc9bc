// expect: clean all-sizes
// The root starts all its sends and receives, and waits for them at the end.
import mpi.*;

public class RootIsendsAll {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        if (rank == 0) {
            int[][] parts = new int[size][4];
            int[] sums = new int[size];
            Request[] sends = new Request[size - 1], receives = new Request[size - 1];
            for (int w = 1; w < size; w++) sends[w - 1] = world.Isend(parts[w], 0, 4, MPI.INT, w, 0);
            Request.Waitall(sends);
            for (int w = 1; w < size; w++) receives[w - 1] = world.Irecv(sums, w, 1, MPI.INT, w, 1);
            for (Request receive : receives) receive.Wait();
            System.out.println(sums[1]);
        } else {
            int[] part = new int[4];
            world.Irecv(part, 0, 4, MPI.INT, 0, 0).Wait();
            world.Isend(part, 0, 1, MPI.INT, 0, 1).Wait();
        }
        MPI.Finalize();
    }
}
