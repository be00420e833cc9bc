// expect: clean proved
// After `Testany`, the rank waits for each request that it did not complete.
import mpi.*;

public class TestAny {
    /*@ future irecv(mod(\rank - 1, \size), 0, request: got) . isend((\rank + 1) % \size, 0, request: sent)
             . testany([got, sent], ?i) . ((i < 0) -> waitall([got, sent]) <> ((i == 0) -> wait(sent) <> wait(got))); @*/
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        Request got = MPI.COMM_WORLD.Irecv(new int[1], 0, 1, MPI.INT, (rank + size - 1) % size, 0);
        Request sent = MPI.COMM_WORLD.Isend(new int[] {rank}, 0, 1, MPI.INT, (rank + 1) % size, 0);
        Request[] requests = {got, sent};
        Status first = Request.Testany(requests);
        if (first == null) Request.Waitall(requests);
        else if (first.index == 0) sent.Wait();
        else got.Wait();
        MPI.Finalize();
    }
}
