import mpi.*;

public class Shares {
    public static void main(String[] args) throws Exception {
        int count = (int) Double.parseDouble(MPI.Init(args)[0]);
        int[] values = new int[100];
        MPI.COMM_WORLD.Bcast(values, 0, count, MPI.INT, 0);
        MPI.Finalize();
    }
}
