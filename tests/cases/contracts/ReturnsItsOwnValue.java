// expect: future-mismatch
// The method returns its own value in place of the maximum.
import mpi.*;

public class ReturnsItsOwnValue {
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
        return own[0]; // <- here
    }

    //@ future Highest(\rank);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), size = MPI.COMM_WORLD.Size();
        highest(rank);
        MPI.Finalize();
    }
}
