// expect: future-unfinished
// The code takes it that `Waitsome` completes both requests.
import mpi.*;

public class WaitSomeFaulty {
    /*@ future irecv(mod(\rank - 1, \size), 0, request: got) . isend((\rank + 1) % \size, 0, request: sent)
             . waitsome([got, sent], ?done) . ((len(done) < 2) -> waitall([got, sent]) <> skip); @*/
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        Request[] requests = {
            MPI.COMM_WORLD.Irecv(new int[1], 0, 1, MPI.INT, (rank + size - 1) % size, 0),
            MPI.COMM_WORLD.Isend(new int[] {rank}, 0, 1, MPI.INT, (rank + 1) % size, 0)
        };
        Status[] done = Request.Waitsome(requests);
        if (done.length < 1) Request.Waitall(requests);
        MPI.Finalize(); // <- here
    }
}
