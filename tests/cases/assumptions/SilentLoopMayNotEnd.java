// expect: clean assumes=loop-ends
// Nothing shows that the iteration converges.
import java.io.*;
import java.util.*;
import mpi.*;

public class SilentLoopMayNotEnd {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        double x = Math.random();
        while (Math.abs(x * x - 2) > 1e-30) x = (x + 2 / x) / 2;
        world.Barrier();
        MPI.Finalize();
    }
}
