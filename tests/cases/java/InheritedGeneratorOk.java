// expect: clean
// All ranks seed their generators alike.
import java.util.*;
import mpi.*;

public class InheritedGeneratorOk {
    static class Dice extends Random { Dice(long seed) { super(seed); } }

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Random dice = new Random(7);
        if (dice.nextBoolean()) world.Barrier();
        MPI.Finalize();
    }
}
