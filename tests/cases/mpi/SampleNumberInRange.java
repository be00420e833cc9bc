// expect: clean assumes=loop-ends
// Each worker reports 24 samples and as many more as its rank, and asserts that their numbers stay below 24 plus the size.
import mpi.*;

public class SampleNumberInRange {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        double[] sample = new double[1];
        if (rank == 0) {
            for (int open = size - 1; open > 0; ) {
                if (world.Recv(sample, 0, 1, MPI.DOUBLE, MPI.ANY_SOURCE, MPI.ANY_TAG).tag == 9) open--;
            }
        } else {
            for (int number = 0; number < 24 + rank; number++) {
                //@ assert number < 24 + size;
                world.Send(sample, 0, 1, MPI.DOUBLE, 0, 3);
            }
            world.Send(sample, 0, 0, MPI.DOUBLE, 0, 9);
        }
        MPI.Finalize();
    }
}
