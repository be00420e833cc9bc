// expect: collective-mismatch size=3
// Each member gives its own rank as the tag.
import mpi.*;

public class GroupOfEvenRanksOwnTags {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int[] note = new int[1];
        if (rank % 2 == 0) {
            Group everyone = world.getGroup(), even = everyone.rangeIncl(new int[][] {{0, size - 1, 2}});
            Intracomm team = world.createGroup(even, rank);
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
