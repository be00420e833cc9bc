// The leader broadcasts while the others receive, and MPI never matches a `Bcast` with a `Recv`.
import mpi.*;

public class ElectionBroadcast {
    static final int ELECT = 1, LEAD = 2;

    /*@
      process Elect(int h, int v, int n) =
        (n < size)
          -> sendrecv((rank + 1) % size, ELECT, h, mod(rank - 1, size), ELECT, ?g) . Elect(max(h, g), v, n + 1)
          <> Choose(h, v);

      process Choose(int h, int v) =
        ((h == v) -> bcast(rank, rank) <> recv(any, LEAD, ?j)) . barrier();
    @*/

    //@ requires 0 <= round && round <= \size && highest >= own;
    //@ requires Future(Elect(highest, own, round) . F);
    //@ ensures Future(F);
    static int elect(int highest, int own, int round) {
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        if (round == size) return chooseLeader(highest, own);
        int right = (rank + 1) % size, left = (rank + size - 1) % size;
        int[] mine = {highest}, theirs = {0};
        MPI.COMM_WORLD.Sendrecv(mine, 0, 1, MPI.INT, right, ELECT, theirs, 0, 1, MPI.INT, left, ELECT);
        return elect(Math.max(highest, theirs[0]), own, round + 1);
    }

    //@ requires highest >= own;
    //@ requires Future(Choose(highest, own) . F);
    //@ ensures Future(F);
    static int chooseLeader(int highest, int own) {
        int rank = MPI.COMM_WORLD.Rank();
        int[] leader = {rank};
        if (highest == own) {
            MPI.COMM_WORLD.Bcast(leader, 0, 1, MPI.INT, rank);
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
