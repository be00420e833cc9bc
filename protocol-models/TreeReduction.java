// Sums a value from every rank up a binary tree, and passes the total down again.
import mpi.*;

public class TreeReduction {
    static final int UP = 0, DOWN = 1;

    /*@
      function int parent() = (rank - 1) / 2;

      process Hear(int child) = (child < size) -> recv(child, UP) <> skip;
      process Tell(int child) = (child < size) -> send(child, DOWN) <> skip;

      process Total() =
        Hear(2 * rank + 1) . Hear(2 * rank + 2)
        . ((rank > 0) -> send(parent(), UP) . recv(parent(), DOWN) <> skip)
        . Tell(2 * rank + 1) . Tell(2 * rank + 2);
    @*/

    //@ requires child > 0;
    //@ future Hear(child);
    static int hear(int child) {
        int[] part = {0};
        if (child < MPI.COMM_WORLD.Size()) MPI.COMM_WORLD.Recv(part, 0, 1, MPI.INT, child, UP);
        return part[0];
    }

    //@ requires child > 0;
    //@ future Tell(child);
    static void tell(int child, int total) {
        if (child < MPI.COMM_WORLD.Size()) MPI.COMM_WORLD.Send(new int[] {total}, 0, 1, MPI.INT, child, DOWN);
    }

    //@ future Total();
    static int total(int own) {
        int rank = MPI.COMM_WORLD.Rank();
        int[] sum = {own + hear(2 * rank + 1) + hear(2 * rank + 2)};
        if (rank > 0) {
            MPI.COMM_WORLD.Send(sum, 0, 1, MPI.INT, (rank - 1) / 2, UP);
            MPI.COMM_WORLD.Recv(sum, 0, 1, MPI.INT, (rank - 1) / 2, DOWN);
        }
        tell(2 * rank + 1, sum[0]);
        tell(2 * rank + 2, sum[0]);
        return sum[0];
    }

    //@ future Total();
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        System.out.println("rank " + rank + " has " + total(rank + 1));
        MPI.Finalize();
    }
}
