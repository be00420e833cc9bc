// expect: invalid-rank|deadlock size=129 sizes=default
// The next rank is kept in a byte.
import mpi.*;

public class PrefixChainByteRank {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] sum = {0};
        if (rank == 0) {
            world.Send(sum, 0, 1, MPI.INT, 1, 0);
        } else if (rank == size - 1) {
            world.Recv(sum, 0, 1, MPI.INT, rank - 1, 0);
            System.out.println(sum[0] + rank);
        } else {
            world.Recv(sum, 0, 1, MPI.INT, rank - 1, 0);
            sum[0] += rank;
            world.Send(sum, 0, 1, MPI.INT, (byte) (rank + 1), 0);
        }
        MPI.Finalize();
    }
}
