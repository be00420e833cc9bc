// expect: unknown
// A graph topology is not modelled.
import mpi.*;

public class UndecidedFaulty {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Intracomm shaped = world.createGraph(new int[] {1, 2}, new int[] {1, 0}, false);
        shaped.barrier();
        MPI.Finalize();
    }
}
