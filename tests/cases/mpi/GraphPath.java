// expect: clean
// The ranks of a graph exchange with their neighbours.
import mpi.*;

public class GraphPath {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Graphcomm graph = world.Create_graph(new int[] {1, 2}, new int[] {1, 0}, false);
        if (graph != null) {
            for (int other : graph.Neighbours(graph.Rank())) {
                graph.Sendrecv_replace(new int[1], 0, 1, MPI.INT, other, 0, other, 0);
            }
        }
        MPI.Finalize();
    }
}
