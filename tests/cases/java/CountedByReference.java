// expect: collective-mismatch size=2
// A method reference of the JDK changes the object that it is applied to, on one rank only.
import java.util.*;
import java.util.concurrent.atomic.AtomicLong;
import mpi.*;

public class CountedByReference {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        AtomicLong rounds = new AtomicLong();
        List<AtomicLong> counters = List.of(rounds);
        if (MPI.COMM_WORLD.Rank() == 0) counters.forEach(AtomicLong::incrementAndGet);
        if (rounds.get() == 1) MPI.COMM_WORLD.Barrier(); // <- here
        MPI.Finalize();
    }
}
