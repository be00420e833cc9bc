// expect: deadlock|collective-mismatch size=2
// Unlike `createGroup`, `create` needs every rank of the communicator.
import mpi.*;

public class GroupOfEvenRanksByCreate {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int[] note = new int[1];
        if (rank % 2 == 0) {
            Group everyone = world.getGroup(), even = everyone.rangeIncl(new int[][] {{0, size - 1, 2}});
            Intracomm team = world.create(even);
            team.barrier();
            if (rank + 1 < size) world.send(note, 1, MPI.INT, rank + 1, 0);
            team.free();
            even.free();
            everyone.free();
        } else {
            world.recv(note, 1, MPI.INT, rank - 1, 0);
        }
        MPI.Finalize();
    }
}
