// expect: future-mismatch
// The group has its ranks in the other order.
import mpi.*;

public class GroupOfTwoFaulty {
    //@ requires \size >= 2;
    //@ future create([1, 0], ?pair) . ((\rank < 2) -> bcast(0, comm: pair) <> skip);
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Group two = MPI.COMM_WORLD.Group().Incl(new int[] {0, 1});
        Intracomm pair = MPI.COMM_WORLD.Create(two); // <- here
        if (MPI.COMM_WORLD.Rank() < 2) pair.Bcast(new int[1], 0, 1, MPI.INT, 0);
        MPI.Finalize();
    }
}
