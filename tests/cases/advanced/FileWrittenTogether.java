// expect: clean assumes=bounded-search,ranks-agree
// All ranks write their own block of a file, read a count back from it, and loop that often.
import mpi.*;

public class FileWrittenTogether {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        File file = new File(world, "together.bin", MPI.MODE_CREATE | MPI.MODE_RDWR | MPI.MODE_DELETE_ON_CLOSE);
        int[] own = {2}, first = new int[1];
        file.writeAtAll(4L * rank, own, 1, MPI.INT);
        file.sync();
        world.barrier();
        file.readAt(0, first, 1, MPI.INT);
        for (int k = 0; k < first[0]; k++) world.barrier();
        file.close();
        MPI.Finalize();
    }
}
