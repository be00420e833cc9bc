// expect: clean assumes=sampled-choice
// Rank 0 names all the edges of a chain, and each rank passes a message along its own.
import mpi.*;

public class NeighboursNamedByRoot {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int edges = rank == 0 ? size - 1 : 0;
        int[] sources = new int[edges], degrees = new int[edges], destinations = new int[edges], note = new int[1];
        for (int k = 0; k < edges; k++) {
            sources[k] = k;
            degrees[k] = 1;
            destinations[k] = k + 1;
        }
        GraphComm chain = world.createDistGraph(sources, degrees, destinations, MPI.INFO_NULL, false);
        DistGraphNeighbors own = chain.getDistGraphNeighbors();
        for (int k = 0; k < own.getInDegree(); k++) chain.recv(note, 1, MPI.INT, own.getSource(k), 0);
        for (int k = 0; k < own.getOutDegree(); k++) chain.sSend(note, 1, MPI.INT, own.getDestination(k), 0);
        chain.free();
        MPI.Finalize();
    }
}
