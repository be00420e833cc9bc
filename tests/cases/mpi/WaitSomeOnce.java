// expect: request-leak
// One `waitSome` may leave a request active.
import mpi.*;

public class WaitSomeOnce {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        Request[] pending = {world.iRecv(MPI.newIntBuffer(1), 1, MPI.INT, rank, 0), world.iBarrier()};
        world.send(new int[1], 1, MPI.INT, rank, 0);
        if (Request.waitSome(pending) != null) System.out.println("some");
        MPI.Finalize();
    }
}
