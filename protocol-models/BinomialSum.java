// A sum up a binomial tree, whose result is proved for every number of ranks.
// In each round half of the remaining ranks hand their total to a neighbour, and leave.
import mpi.*;

public class BinomialSum {
    /*@
      process Add(int total, int mask) =
        (mask < size)
          -> ((rank % (2 * mask) != 0)
                -> send(rank - mask, 0, total) . returns(total)
                <> ((rank + mask < size)
                      -> recv(rank + mask, 0, ?part) . Add(total + part, 2 * mask)
                      <> Add(total, 2 * mask)))
          <> returns(total);

      model Sum {
        sizes 2..5;
        input int v in 0..2;
        run add(v);
        invariant block: Add(?total, ?mask) implies
          total == (\sum int r; rank <= r && r < min(rank + mask, size); v[r]);
        property whole: always returns(?total) where rank == 0 implies
          total == (\sum int r; 0 <= r && r < size; v[r]);
      }
    @*/

    //@ future Add(value, 1);
    static int add(int value) {
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        int[] total = {value}, part = {0};
        //@ loop_invariant mask > 0 && Future(Add(total[0], mask) . F);
        for (int mask = 1; mask < size; mask *= 2) {
            if (rank % (2 * mask) != 0) {
                MPI.COMM_WORLD.Send(total, 0, 1, MPI.INT, rank - mask, 0);
                return total[0];
            }
            if (rank + mask < size) {
                MPI.COMM_WORLD.Recv(part, 0, 1, MPI.INT, rank + mask, 0);
                total[0] += part[0];
            }
        }
        return total[0];
    }

    //@ future Add(\rank + 1, 1);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank();
        int total = add(rank + 1);
        if (rank == 0) System.out.println("the sum is " + total);
        MPI.Finalize();
    }
}
