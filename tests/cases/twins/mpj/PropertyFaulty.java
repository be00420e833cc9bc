// expect: property size=3
// A property counts one report, but every worker makes one.
import mpi.*;

public class PropertyFaulty {
    /*@
      process Gather(int peer) = (peer < size) -> recv(peer, 0) . Gather(peer + 1) <> skip;

      model Reports {
        run tell();
        property reports: exactly 1 send(0, 0);
      }
    @*/

    //@ future (\rank == 0) -> Gather(1) <> send(0, 0);
    static void tell() throws MPIException {
        int[] data = new int[1];
        if (MPI.COMM_WORLD.Rank() > 0) {
            MPI.COMM_WORLD.Send(data, 0, 1, MPI.INT, 0, 0);
            return;
        }
        //@ loop_invariant peer > 0 && Future(Gather(peer) . F);
        for (int peer = 1; peer < MPI.COMM_WORLD.Size(); peer++) MPI.COMM_WORLD.Recv(data, 0, 1, MPI.INT, peer, 0);
    }

    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        tell();
        MPI.Finalize();
    }
}
