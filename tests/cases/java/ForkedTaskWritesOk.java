// expect: clean assumes=wait-ends
// The root's pool runs a task that assigns nothing.
import java.util.concurrent.*;
import mpi.*;

public class ForkedTaskWritesOk {
    static int done;
    static class Task extends RecursiveAction { protected void compute() {  } }

    public static void main(String[] args) throws Exception {
        args = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int me = world.Rank();
        if (me == 0) new ForkJoinPool().invoke(new Task());
        if (done > 0) world.Barrier();
        MPI.Finalize();
    }
}
