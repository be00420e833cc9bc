// expect: clean assumes=wait-ends
// The root waits until a timer's listener sets an atomic flag, and then releases the other ranks.
import java.util.concurrent.atomic.AtomicBoolean;
import javax.swing.Timer;
import mpi.*;

public class TimerSetsAtomicFlag {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        if (MPI.COMM_WORLD.Rank() == 0) {
            AtomicBoolean isOver = new AtomicBoolean();
            new Timer(100, tick -> isOver.set(true)).start();
            while (!isOver.get()) Thread.sleep(10);
        }
        MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
