// expect: clean all-sizes
// A farm inside a time loop, between collectives.
import mpi.*;

public class FarmEachRound {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] task = {0};
        for (int round = 0; round < 2; round++) {
            world.Bcast(task, 0, 1, MPI.INT, 0);
            if (rank == 0) {
                int left = 4, active = size - 1;
                while (active > 0) {
                    int worker = world.Recv(task, 0, 1, MPI.INT, MPI.ANY_SOURCE, 0).source;
                    world.Send(task, 0, 1, MPI.INT, worker, left > 0 ? 1 : 2);
                    if (left > 0) left--;
                    else active--;
                }
            } else {
                do {
                    world.Send(task, 0, 1, MPI.INT, 0, 0);
                } while (world.Recv(task, 0, 1, MPI.INT, 0, MPI.ANY_TAG).tag == 1);
            }
        }
        MPI.Finalize();
    }
}
