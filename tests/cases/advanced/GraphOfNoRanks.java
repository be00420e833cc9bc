// expect: clean
// A graph with no nodes is allowed, and gives every rank the null communicator.
import mpi.*;

public class GraphOfNoRanks {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        GraphComm graph = MPI.COMM_WORLD.createGraph(new int[0], new int[0], false);
        if (!graph.isNull()) graph.free();
        MPI.Finalize();
    }
}
