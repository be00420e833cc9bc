// expect: clean
// A group is freed after a communicator is made of it.
import mpi.*;

public class GroupUsedAfterFreeOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        Group everyone = world.getGroup();
        Intracomm copy = world.create(everyone);
        everyone.free();
        copy.barrier();
        copy.free();
        MPI.Finalize();
    }
}
