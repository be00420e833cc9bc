// expect: clean
// A method reference of the JDK changes the object that it is applied to, on every rank.
import java.util.*;
import java.util.concurrent.atomic.AtomicLong;
import mpi.*;

public class CountedByReferenceOk {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        AtomicLong rounds = new AtomicLong();
        List<AtomicLong> counters = List.of(rounds);
        counters.forEach(AtomicLong::incrementAndGet);
        if (rounds.get() == 1) MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
