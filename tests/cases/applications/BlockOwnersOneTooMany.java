// expect: invalid-rank size=2 sizes=2..2
// each rank fills a table of the owners of 1200 rows, but divides them among one rank too many
import mpi.*;

public class BlockOwnersOneTooMany {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank(), n = world.Size();
        int[] owner = new int[1200];
        for (int row = 0; row < owner.length; row++) owner[row] = row * (n + 1) / owner.length;
        double[] data = new double[4];
        for (int row = 0; row < owner.length; row++) {
            if (me == 0 && owner[row] != 0) world.Recv(data, 0, 4, MPI.DOUBLE, owner[row], 1); // <- here
            if (me != 0 && owner[row] == me) world.Ssend(data, 0, 4, MPI.DOUBLE, 0, 1);
        }
        MPI.Finalize();
    }
}
