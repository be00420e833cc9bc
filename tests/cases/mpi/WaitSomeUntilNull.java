// expect: clean
// `waitSome` gives `null` once no request is active.
import mpi.*;

public class WaitSomeUntilNull {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank();
        Request[] pending = {world.iRecv(MPI.newIntBuffer(1), 1, MPI.INT, rank, 0), world.iBarrier()};
        world.send(new int[1], 1, MPI.INT, rank, 0);
        while (Request.waitSome(pending) != null) System.out.println("some");
        MPI.Finalize();
    }
}
