// The ring election of Oortwijn, Blom and Huisman (PLACES 2016), in a form that runs on any MPI.
// For `size` rounds each rank passes the highest value that it has seen to its right. The rank whose own value is
// that highest one then announces itself.
import mpi.*;

public class Election {
    static final int ELECT = 1, LEAD = 2;

    /*@
      process Elect(int h, int v, int n) =
        (n < size)
          -> sendrecv((rank + 1) % size, ELECT, h, mod(rank - 1, size), ELECT, ?g) . Elect(max(h, g), v, n + 1)
          <> Choose(h, v);

      process Choose(int h, int v) =
        ((h == v) -> Announce(0) <> recv(any, LEAD, ?j)) . barrier();

      process Announce(int j) =
        (j < size) -> ((j != rank) -> send(j, LEAD, rank) <> skip) . Announce(j + 1) <> skip;

      model RingElection {
        sizes 2..5;
        input int v in 0..size-1 distinct;
        run elect(v, v, 0);
        invariant someones: Elect(?h, _, _) implies (\exists int r; 0 <= r && r < size; v[r] == h);
        invariant highest: Elect(?h, _, ?n) implies
          (\forall int r; 0 <= r && r < size && mod(rank - r, size) <= n; v[r] <= h);
        property knowsMax:  always Choose(?h, _) implies (\forall int r; 0 <= r && r < size; v[r] <= h);
        property oneLeader: exactly 1 Choose(?h, ?w) where h == w;
        property allHear:   eventually recv(_, LEAD, ?j) where v[j] == size - 1 on v != size - 1;
      }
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
