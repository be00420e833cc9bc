// expect: clean assumes=silent-library,no-side-effect
// A library without source may have kept the array, so that it leaves the array alone later is an assumption.
import mpi.*;
import org.example.Solver;

public class ArrayKeptByALibrary {
    public static void main(String[] args) {
        MPI.Init(args);
        int[] rounds = new int[1];
        Solver solver = new Solver(rounds);
        rounds[0] = 1;
        solver.step();
        if (rounds[0] == 1) MPI.COMM_WORLD.Barrier();
        MPI.Finalize();
    }
}
