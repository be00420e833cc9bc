// Cannon's matrix multiplication on a square torus, with one element of each matrix a rank.
// After a skew, each round multiplies the elements at hand, and passes A to the left and B upward.
import mpi.*;

public class Cannon {
    static final int ROWS = 0, COLUMNS = 1;

    /*@
      function int coordinate(comm grid, int side, int axis) = grid_coords([side, side], rank_in(grid))[axis];

      function int shifted(int side, seq<int> at, int axis, int distance) =
        grid_rank([side, side], [true, true], update(at, axis, at[axis] + distance));

      function int neighbour(comm grid, int side, int axis, int distance) =
        shifted(side, [coordinate(grid, side, ROWS), coordinate(grid, side, COLUMNS)], axis, distance);

      process Pass(comm grid, int side, int axis, int distance) =
        sendrecv(neighbour(grid, side, axis, -distance), axis, _,
                 neighbour(grid, side, axis, distance), axis, comm: grid);

      process Rounds(comm grid, int side, int round) =
        (round < side)
          -> Pass(grid, side, COLUMNS, 1) . Pass(grid, side, ROWS, 1) . Rounds(grid, side, round + 1)
          <> skip;

      process Multiply(int side) =
        create(range(0, size - 1), ?grid)
        . Pass(grid, side, COLUMNS, rank / side) . Pass(grid, side, ROWS, rank % side) . Rounds(grid, side, 0);

      model CannonGrids {
        sizes 4..9;
        requires size == 4 || size == 9;
        run multiply(size == 4 ? 2 : 3, 1, 1);
      }
    @*/

    static void pass(Cartcomm grid, int[] element, int axis, int distance) {
        ShiftParms shift = grid.Shift(axis, -distance);
        grid.Sendrecv_replace(element, 0, 1, MPI.INT, shift.rank_dest, axis, shift.rank_source, axis);
    }

    //@ requires side > 0 && side * side == \size;
    //@ future Multiply(side);
    static int multiply(int side, int ownA, int ownB) {
        Cartcomm grid = MPI.COMM_WORLD.Create_cart(new int[] {side, side}, new boolean[] {true, true}, false);
        int rank = MPI.COMM_WORLD.Rank(), product = 0;
        int[] a = {ownA}, b = {ownB};
        pass(grid, a, COLUMNS, rank / side);
        pass(grid, b, ROWS, rank % side);
        //@ loop_invariant Future(Rounds(grid, side, round) . F);
        for (int round = 0; round < side; round++) {
            product += a[0] * b[0];
            pass(grid, a, COLUMNS, 1);
            pass(grid, b, ROWS, 1);
        }
        return product;
    }

    //@ requires \size == 4 || \size == 9;
    //@ future Multiply(\size == 4 ? 2 : 3);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        int rank = MPI.COMM_WORLD.Rank(), side = MPI.COMM_WORLD.Size() == 4 ? 2 : 3;
        System.out.println("element " + rank + " is " + multiply(side, rank + 1, rank + 1));
        MPI.Finalize();
    }
}
