// Items flow from rank 0 to the last rank, and each stage adds its rank to them.
import mpi.*;

public class Pipeline {
    static final int ITEM = 0, ITEMS = 10;

    /*@
      process Stage() =
        ((rank > 0) -> recv(rank - 1, ITEM) <> skip) . ((rank < size - 1) -> send(rank + 1, ITEM) <> skip);

      process Flow(int item) = (item < ITEMS) -> Stage() . Flow(item + 1) <> skip;
    @*/

    //@ future Stage();
    static int stage(int fresh) {
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        int[] item = {fresh};
        if (rank > 0) MPI.COMM_WORLD.Recv(item, 0, 1, MPI.INT, rank - 1, ITEM);
        item[0] += rank;
        if (rank < size - 1) MPI.COMM_WORLD.Send(item, 0, 1, MPI.INT, rank + 1, ITEM);
        return item[0];
    }

    //@ future Flow(0);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int total = 0;
        //@ loop_invariant Future(Flow(item) . F);
        for (int item = 0; item < ITEMS; item++) {
            total += stage(item);
        }
        if (MPI.COMM_WORLD.Rank() == MPI.COMM_WORLD.Size() - 1) System.out.println("total " + total);
        MPI.Finalize();
    }
}
