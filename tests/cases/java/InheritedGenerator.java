// expect: collective-mismatch uncertain
// A subclass of `Random` is seeded with the rank.
import java.util.*;
import mpi.*;

public class InheritedGenerator {
    static class Dice extends Random { Dice(long seed) { super(seed); } }

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        Random dice = new Dice(me);
        if (dice.nextBoolean()) world.Barrier();
        MPI.Finalize();
    }
}
