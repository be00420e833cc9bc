// expect: clean proved all-sizes
// A property speaks of what a method returns.
import mpi.*;

public class ReturnsTheMaximum {
    /*@
      process Highest(int v) = allreduce(MAX, v, ?top) . returns(top);
      model Tops {
        sizes 2..3;
        input int v in 0..2;
        run highest(v);
        property isMax: always returns(?m) implies m == (\max int r; 0 <= r && r < size; v[r]);
      }
    @*/

    //@ future Highest(value);
    static int highest(int value) {
        int[] own = {value}, top = {0};
        MPI.COMM_WORLD.Allreduce(own, 0, top, 0, 1, MPI.INT, MPI.MAX);
        return top[0];
    }

    //@ future Highest(\rank);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        highest(rank);
        MPI.Finalize();
    }
}
