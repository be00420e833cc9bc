// expect: lifecycle
// A group is freed before a communicator is made of it.
import mpi.*;

public class GroupUsedAfterFree {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        Group everyone = world.getGroup();
        everyone.free();
        Intracomm copy = world.create(everyone); // <- here
        copy.barrier();
        copy.free();
        MPI.Finalize();
    }
}
