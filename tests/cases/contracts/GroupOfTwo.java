// expect: clean proved
// `Incl` makes a group whose ranks are in the order given.
import mpi.*;

public class GroupOfTwo {
    //@ requires \size >= 2;
    //@ future create([1, 0], ?pair) . ((\rank < 2) -> bcast(0, comm: pair) <> skip);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Group two = MPI.COMM_WORLD.Group().Incl(new int[] {1, 0});
        Intracomm pair = MPI.COMM_WORLD.Create(two);
        if (MPI.COMM_WORLD.Rank() < 2) pair.Bcast(new int[1], 0, 1, MPI.INT, 0);
        MPI.Finalize();
    }
}
