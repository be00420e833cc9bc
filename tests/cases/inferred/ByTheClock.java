// expect: clean
// The root watches the clock for everyone.
import mpi.*;

public class ByTheClock {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        long deadline = System.currentTimeMillis() + 1000;
        boolean[] isOver = {false};
        while (!isOver[0]) {
            isOver[0] = System.currentTimeMillis() > deadline;
            world.Bcast(isOver, 0, 1, MPI.BOOLEAN, 0);
        }
        MPI.Finalize();
    }
}
