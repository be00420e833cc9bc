// expect: clean
// Each rank sends its running total to the right, and adds to it once that send is complete.
import mpi.*;

public class TotalGrowsOnceSent {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        long[] total = {rank}, part = new long[1];
        for (int round = 0; round < 3; round++) {
            Request sent = world.Isend(total, 0, 1, MPI.LONG, (rank + 1) % size, round);
            world.Recv(part, 0, 1, MPI.LONG, (rank + size - 1) % size, round);
            sent.Wait();
            total[0] += part[0];
        }
        MPI.Finalize();
    }
}
