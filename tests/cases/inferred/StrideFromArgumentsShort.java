// expect: deadlock size=2
// The workers stop one row early.
import mpi.*;

public class StrideFromArgumentsShort {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank();
        int size = world.Size();
        int n = Integer.parseInt(args[3]);
        double[] row = new double[n];
        if (rank == 0) {
            for (int i = 0; i < n; i++) {
                if (i % size != 0) world.Recv(row, 0, n, MPI.DOUBLE, i % size, i);
            }
        } else {
            for (int i = rank; i < n - 1; i += size) world.Send(row, 0, n, MPI.DOUBLE, 0, i);
        }
        MPI.Finalize();
    }
}
