// expect: clean proved
// The rank waits for its requests only if `Testall` found them incomplete.
import mpi.*;

public class TestAll {
    /*@ future irecv(mod(\rank - 1, \size), 0, request: got) . isend((\rank + 1) % \size, 0, request: sent)
             . testall([got, sent], ?done) . ((done) -> skip <> waitall([got, sent])); @*/
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        Request[] requests = {
            MPI.COMM_WORLD.Irecv(new int[1], 0, 1, MPI.INT, (rank + size - 1) % size, 0),
            MPI.COMM_WORLD.Isend(new int[] {rank}, 0, 1, MPI.INT, (rank + 1) % size, 0)
        };
        if (Request.Testall(requests) == null) Request.Waitall(requests);
        MPI.Finalize();
    }
}
