// expect: deadlock|buffering-deadlock
// An edge of the graph is listed at one end only.
import mpi.*;

public class GraphOneWay {
    public static void main(String[] args) throws Exception {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        Graphcomm graph = world.Create_graph(new int[] {1, 1}, new int[] {1}, false);
        if (graph != null) {
            for (int other : graph.Neighbours(graph.Rank())) {
                graph.Sendrecv_replace(new int[1], 0, 1, MPI.INT, other, 0, other, 0); // <- here
            }
        }
        MPI.Finalize();
    }
}
