// Every rank sends before it receives, which hangs unless MPI buffers the sends.
import mpi.*;

public class ElectionSendFirst {
    static final int ELECT = 1, LEAD = 2;

    /*@
      process Elect(int h, int v, int n) =
        (n < size)
          -> send((rank + 1) % size, ELECT, h) . recv(mod(rank - 1, size), ELECT, ?g) . Elect(max(h, g), v, n + 1)
          <> Choose(h, v);

      process Choose(int h, int v) =
        ((h == v) -> Announce(0) <> recv(any, LEAD, ?j)) . barrier();

      process Announce(int j) =
        (j < size) -> ((j != rank) -> send(j, LEAD, rank) <> skip) . Announce(j + 1) <> skip;
    @*/

    //@ requires 0 <= round && round <= \size && highest >= own;
    //@ requires Future(Elect(highest, own, round) . F);
    //@ ensures Future(F);
    static int elect(int highest, int own, int round) {
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        if (round == size) return chooseLeader(highest, own);
        int right = (rank + 1) % size, left = (rank + size - 1) % size;
        int[] mine = {highest}, theirs = {0};
        MPI.COMM_WORLD.Send(mine, 0, 1, MPI.INT, right, ELECT);
        MPI.COMM_WORLD.Recv(theirs, 0, 1, MPI.INT, left, ELECT);
        return elect(Math.max(highest, theirs[0]), own, round + 1);
    }

    //@ requires highest >= own;
    //@ requires Future(Choose(highest, own) . F);
    //@ ensures Future(F);
    static int chooseLeader(int highest, int own) {
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        int[] leader = {rank};
        if (highest == own) {
            //@ loop_invariant 0 <= peer && leader[0] == rank && Future(Announce(peer) . barrier() . F);
            for (int peer = 0; peer < size; peer++) {
                if (peer != rank) MPI.COMM_WORLD.Send(leader, 0, 1, MPI.INT, peer, LEAD);
            }
        } else {
            MPI.COMM_WORLD.Recv(leader, 0, 1, MPI.INT, MPI.ANY_SOURCE, LEAD);
        }
        MPI.COMM_WORLD.Barrier();
        return leader[0];
    }

    //@ future Elect(\size - \rank, \size - \rank, 0);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        int leader = elect(size - rank, size - rank, 0);
        System.out.println("rank " + rank + " follows " + leader);
        MPI.Finalize();
    }
}
