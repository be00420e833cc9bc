// expect: clean
// Workers compute until a message tells them to stop.
import mpi.*;

public class PollsForStop {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int[] found = new int[1];
        if (rank == 0) {
            Thread.sleep(100);
            for (int w = 1; w < size; w++) world.Send(found, 0, 1, MPI.INT, w, 9);
        } else {
            long attempts = 0;
            while (world.Iprobe(0, 9) == null) attempts++;
            world.Recv(found, 0, 1, MPI.INT, 0, 9);
            System.out.println(attempts);
        }
        MPI.Finalize();
    }
}
