// expect: clean
// A communicator is duplicated while a message passes, and is used after the wait.
import mpi.*;

public class DuplicateInBackground {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        int[] note = new int[1];
        if (rank == 1) world.recv(note, 1, MPI.INT, 0, 0);
        Intracomm copy = world.iDup();
        if (rank == 0) world.sSend(note, 1, MPI.INT, 1, 0);
        copy.getRequest().waitFor();
        copy.barrier();
        copy.free();
        MPI.Finalize();
    }
}
