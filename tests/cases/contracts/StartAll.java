// expect: clean proved
// Each round starts both persistent requests of a ring, and waits for them.
import mpi.*;

public class StartAll {
    /*@ process Rounds(int k, request got, request sent) =
          (k < 3) -> startall([got, sent]) . waitall([got, sent]) . Rounds(k + 1, got, sent) <> skip; @*/

    /*@ future recv_init(mod(\rank - 1, \size), 0, request: got) . send_init((\rank + 1) % \size, 0, request: sent)
             . Rounds(0, got, sent); @*/
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        Prequest got = MPI.COMM_WORLD.Recv_init(new int[1], 0, 1, MPI.INT, (rank + size - 1) % size, 0);
        Prequest sent = MPI.COMM_WORLD.Send_init(new int[] {rank}, 0, 1, MPI.INT, (rank + 1) % size, 0);
        //@ loop_invariant Future(Rounds(k, got, sent) . F);
        for (int k = 0; k < 3; k++) {
            Prequest.Startall(new Prequest[] {got, sent});
            Request.Waitall(new Request[] {got, sent});
        }
        MPI.Finalize();
    }
}
