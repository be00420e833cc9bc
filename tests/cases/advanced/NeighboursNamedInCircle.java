// expect: deadlock size=2
// The edges form a circle, in which every rank receives first.
import mpi.*;

public class NeighboursNamedInCircle {
    public static void main(String[] args) throws MPIException {
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.getRank(), size = world.getSize();
        int edges = rank == 0 ? size : 0;
        int[] sources = new int[edges], degrees = new int[edges], destinations = new int[edges], note = new int[1];
        for (int k = 0; k < edges; k++) {
            sources[k] = k;
            degrees[k] = 1;
            destinations[k] = (k + 1) % size;
        }
        GraphComm chain = world.createDistGraph(sources, degrees, destinations, MPI.INFO_NULL, false);
        DistGraphNeighbors own = chain.getDistGraphNeighbors();
        for (int k = 0; k < own.getInDegree(); k++) chain.recv(note, 1, MPI.INT, own.getSource(k), 0);
        for (int k = 0; k < own.getOutDegree(); k++) chain.sSend(note, 1, MPI.INT, own.getDestination(k), 0);
        chain.free();
        MPI.Finalize();
    }
}
