// expect: lifecycle size=2
// The duplicate is used before its request is complete.
import mpi.*;

public class DuplicateUsedTooSoon {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        int[] note = new int[1];
        if (rank == 1) world.recv(note, 1, MPI.INT, 0, 0);
        Intracomm copy = world.iDup();
        if (rank == 0) world.sSend(note, 1, MPI.INT, 1, 0);
        copy.barrier();
        copy.getRequest().waitFor();
        copy.free();
        MPI.Finalize();
    }
}
